% usage: octave-cli run_octave.m FILE.m
%
% Runs an Octave function as a method of rsmar, through the protocol of docs/protocol.md.
% It calls x = method(A, b, maxit, report), with the config's options as a last argument if it has any.
% With "rerun" there is no report.
1;

% What the runner keeps. With a value, it sets that.
function value = rsmar_state(name, value)
  persistent state;
  mlock();
  if nargin > 1
    state.(name) = value;
  else
    value = state.(name);
  end
end

% The method may close all files, but not the one that carries the requests.
function varargout = fclose(file)
  files = {file};
  if strcmp(file, "all")
    files = num2cell(setdiff(fopen("all"), rsmar_state("channel")));
  end
  status = any(cellfun(@(each) builtin("fclose", each), files));
  varargout = {-status}(1:nargout);
end

function rsmar_request(line, vector = [])
  channel = rsmar_state("channel");
  fputs(channel, [line "\n"]);
  fwrite(channel, vector, "double");
  fflush(channel);
end

function numbers = rsmar_answer(count)
  numbers = fread(stdin, count, "double");
  if numel(numbers) < count
    exit(1);
  end
end

% A(x) and A(x, "transp") are counted. A("matrix") gives the entries; A("count", n) declares products.
function y = rsmar_multiply(entries, x, how = "notransp")
  products = columns(x);
  if strcmp(x, "matrix")
    y = entries;
    rsmar_request("copied");
    return
  elseif strcmp(x, "count")
    products = merge(nargin > 2, how, 1);
    if ~isnumeric(products) || ~isscalar(products) || products < 0 || products ~= fix(products)
      error("A('count', n) takes a whole number of products");
    end
    rsmar_state("is_declared", true);
  elseif ischar(x)
    error("A takes a vector, 'matrix' or 'count', and not '%s'", x);
  elseif any(strcmpi(how, {"notransp", "notranspose", "N"}))
    y = entries * x;
  elseif any(strcmpi(how, {"transp", "transpose", "T"}))
    y = entries' * x;
  else
    error("the second argument of A must be 'transp' or 'notransp'");
  end
  rsmar_state("products", rsmar_state("products") + products);
end

% Before version 3, a config's curves stay as its baseline may have recorded them.
function is_old = rsmar_is_before_3()
  is_old = str2double(getenv("RSMAR_CONFIG_VERSION")) < 3;
end

function rsmar_hand_over(x, step)
  if ~isreal(x)
    error("the iterate is complex, and experiments are real");
  end
  rsmar_request(sprintf("iterate %d %d %d", numel(x), rsmar_state("products"), step), full(x));
  rsmar_state("last", struct("x", x(:), "step", step, "is_complete", ~rsmar_answer(1)));
end

function rsmar_send_values(pairs)
  if mod(numel(pairs), 2) ~= 0 || ~all(cellfun(@isvarname, pairs(1:2:end)))
    error("after x, report takes pairs of a name and a number, as in report(x, 'tau', 0.3)");
  end
  for i = 1:2:numel(pairs)
    value = pairs{i + 1};
    if ~(isnumeric(value) || islogical(value)) || ~isreal(value) || numel(value) > 1
      error("report's %s must be one real number", pairs{i});
    elseif ~isempty(value)
      rsmar_request(sprintf("value %s %.17g", pairs{i}, full(double(value))));
    end
  end
end

% A method that has reached its own limit is left to return. One that goes on although it was stopped
% twice must have caught the error.
function rsmar_report(maxit, x, varargin)
  last = rsmar_state("last");
  if last.step == 0 && rsmar_state("products") == 0 && ~any(x(:)) && ~rsmar_is_before_3()
    return % x0 is no step
  elseif ~last.is_complete
    rsmar_send_values(varargin);
    rsmar_hand_over(x, last.step + 1);
    if ~rsmar_state("last").is_complete || last.step + 1 >= maxit
      return
    end
  end
  if rsmar_state("stops", rsmar_state("stops") + 1) > 2
    exit(0);
  end
  error("rsmar:stop", "the curve is complete");
end

% What a method returns is its last iterate. An older config takes it only if it is a great gain.
function rsmar_take_returned(x, entries, b)
  last = rsmar_state("last");
  if last.is_complete || ~isnumeric(x) || numel(x) ~= numel(last.x) || (last.step > 0 && isequal(x(:), last.x))
    return
  end
  if ~rsmar_is_before_3() || norm(b - entries * x(:)) < norm(b - entries * last.x) / 100
    rsmar_hand_over(x, last.step + 1);
  end
end

function rsmar_rerun(name, A, b, options)
  if nargin(name) > 3 + numel(options)
    options = [{@(varargin) []}, options];
  end
  while ~rsmar_state("last").is_complete
    rsmar_request("limit");
    limit = rsmar_answer(1);
    if limit == 0
      return
    end
    rsmar_state("products", 0);
    rsmar_hand_over(feval(name, A, b, limit, options{:}), limit);
  end
end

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

function rsmar_call(name)
  rsmar_request("entries");
  shape = rsmar_answer(3);
  ijv = reshape(rsmar_answer(3 * shape(3)), [], 3);
  entries = sparse(ijv(:, 1) + 1, ijv(:, 2) + 1, ijv(:, 3), shape(1), shape(2));
  options = {};
  if ~strcmp(getenv("RSMAR_OPTIONS"), "{}")
    options = {jsondecode(getenv("RSMAR_OPTIONS"))};
  end
  rsmar_state("last", struct("x", zeros(shape(2), 1), "step", 0, "is_complete", false));
  rsmar_request("start");
  header = rsmar_answer(4);
  b = rsmar_answer(header(2));
  A = @(varargin) rsmar_multiply(entries, varargin{:});
  if ~isempty(getenv("RSMAR_RERUN"))
    rsmar_rerun(name, A, b, options);
  elseif any(nargin(name) == 0:3)
    error('the function takes no `report`; give it one, or set "rerun": true');
  else
    returned = {[]};
    [returned{1:0}] = feval(name, A, b, header(4), @(varargin) rsmar_report(header(4), varargin{:}), options{:});
    rsmar_take_returned(returned{1}, entries, b);
  end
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

function rsmar_run(file)
  [folder, name] = fileparts(make_absolute_filename(file));
  homes = {folder, pwd};
  rsmar_make_callable(folder);
  try
    rsmar_call(name);
  catch failure
    if ~strcmp(failure.identifier, "rsmar:stop")
      rsmar_name_versions();
      rethrow(failure);
    end
  end
  rsmar_name_versions();
  if rsmar_state("is_declared")
    rsmar_request("declared");
  end
  rsmar_name_sources(homes);
end

crash_dumps_octave_core(false);
% Standard output moves to a file of the runner's own, and what the method prints goes to its log.
dup2(stdout, rsmar_state("channel", fopen("/dev/null", "w")));
dup2(stderr, stdout);
cellfun(@rsmar_state, {"products", "stops", "is_declared", "added"}, {0, 0, false, {}}, "UniformOutput", false);
try
  rsmar_run(argv(){end});
catch failure
  own = failure.stack(~strcmp({failure.stack.file}, [mfilename("fullpath") ".m"]));
  fflush(stdout);
  if ~isempty(own)
    fprintf(stderr, "%s, line %d: ", own(1).name, own(1).line);
  end
  fprintf(stderr, "%s\n", regexprep(failure.message, "\\s+", " "));
  exit(1);
end
