% Part of run_octave.m: makes a function callable, and names the files and the versions that it depends on.
1;

function names = rsmar_files_in(folder, pattern)
  names = readdir(folder);
  names = names(~cellfun("isempty", regexp(names, pattern)));
  names = strcat([folder filesep], names(:)');
end

% Octave prefers its current folder to any on its path. So if a function beside the method's has a
% namesake there, the method's folder becomes the current one.
function rsmar_make_callable(folder)
  addpath(folder);
  own = strrep(rsmar_files_in(folder, '\.m$'), [folder filesep], "");
  if ~is_same_file(folder, pwd) && any(cellfun(@isfile, own))
    addpath(pwd, "-end");
    cd(folder);
  end
end

% The folder, and the functions that Octave can call from it.
function files = rsmar_code_in(folder)
  files = [{folder}, rsmar_files_in(folder, '\.(m|mex|oct)$')];
  for inner = rsmar_files_in(folder, '^(private$|[@+])')
    if isfolder(inner{1})
      files = [files, rsmar_code_in(inner{1})];
    end
  end
end

% Octave does not tell which files it has read. Any that the code names, but to write it, may be one; and if the code
% reads files at all, so may any beside it or in a folder that it names.
function files = rsmar_data_of(code, homes)
  sources = cellfun(@fileread, code(endsWith(code, ".m") & isfile(code)), "UniformOutput", false);
  source = [strjoin(sources, "\n") "\n" getenv("RSMAR_OPTIONS")];
  source(source > 127) = "?";
  source = regexprep(source, '\<(save\>|\w*write\>|fopen[^;\n]*,\s*[''"][wa]t?[''"])[^;\n]*', "");
  words = unique([regexp(source, '[\w./-]*[./]\w+', "match"), ...
                  regexp(source, '(?<=[''"])[^''"\n]+(?=[''"])', "match")]);
  reads = any(regexp(source, '\<(load|fopen|run|source|system|\w*read|importdata)\>'));
  files = {};
  for home = homes
    named = cellfun(@(word) merge(is_absolute_filename(word), word, [home{1} filesep word]), words, ...
                    "UniformOutput", false);
    files = [files, named(isfile(named))];
    for folder = [home, named(isfolder(named) & ~strncmp(words, "/", 1))](:, 1:reads * end)
      beside = rsmar_files_in(folder{1}, '^(?!\.|.*\.json$).');
      files = [files, beside(isfile(beside))];
    end
  end
end

function rsmar_name_sources(homes)
  folders = [homes, strsplit(path, pathsep)];
  is_octaves = strncmp(folders, fullfile(OCTAVE_HOME, "share"), numel(OCTAVE_HOME) + 6) | ...
               strncmp(folders, fullfile(OCTAVE_HOME, "lib"), numel(OCTAVE_HOME) + 4);
  folders = folders(~is_octaves | ismember(folders, homes));
  folders = unique([cellfun(@make_absolute_filename, folders, "UniformOutput", false), rsmar_state("added")]);
  code = cellfun(@rsmar_code_in, folders, "UniformOutput", false);
  code = [code{:}];
  files = unique([code, rsmar_data_of(code, unique(homes))]);
  if ~any([files{:}] == "\n")
    rsmar_request([sprintf("depends %s\n", files{:}) "end"]);
  end
end

% The path holds a folder only with its links followed, and only until the method takes it off.
function varargout = addpath(varargin)
  named = strsplit(strjoin(varargin(cellfun(@ischar, varargin)), pathsep), pathsep);
  named = cellfun(@make_absolute_filename, named(isfolder(named)), "UniformOutput", false);
  rsmar_state("added", [rsmar_state("added"), named]);
  [varargout{1:nargout}] = builtin("addpath", varargin{:});
end

% A package is loaded if its folder is on the path. That is much quicker to see than to ask pkg.
function rsmar_name_versions()
  rsmar_request(["version octave " OCTAVE_VERSION]);
  files = strcat(strsplit(path, pathsep), [filesep "packinfo" filesep "DESCRIPTION"]);
  for file = files(isfile(files))
    field = @(key) regexpi(fileread(file{1}), ["^" key ':[ \t]*(\S+)'], "tokens", "once", "lineanchors");
    words = [field("Name"), field("Version")];
    if numel(words) == 2
      rsmar_request(["version " strjoin(words)]);
    end
  end
end
