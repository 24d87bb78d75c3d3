% usage: octave-cli run_octave.m FILE.m
%
% Runs an Octave function as a method of rsmar, through the protocol of docs/protocol.md.
% It calls x = method(A, b, maxit, report), with the config's options as a fifth argument if it has any.
1;

function rsmar_request(line, vector)
  fputs(stdout, [line "\n"]);
  fwrite(stdout, vector, "double");
  fflush(stdout);
end

function numbers = rsmar_answer(count)
  numbers = fread(stdin, count, "double");
  if numel(numbers) < count
    exit(1);
  end
end

% Adds to the count of products, and returns it.
function total = rsmar_count(more)
  persistent products = 0;
  products += more;
  total = products;
end

% A(x) and A(x, "transp") are counted. A("matrix") gives the entries, whose use is not.
function y = rsmar_multiply(entries, x, how = "notransp")
  if ischar(x)
    y = entries;
    return
  end
  if strcmp(how, "transp")
    y = entries' * x;
  else
    y = entries * x;
  end
  rsmar_count(columns(x));
end

function rsmar_report(x)
  if ~isreal(x)
    error("the iterate is complex, and experiments are real");
  end
  rsmar_request(sprintf("iterate %d %d", numel(x), rsmar_count(0)), full(x));
  if ~rsmar_answer(1)
    exit(0);
  end
end

function rsmar_run(file)
  [folder, name] = fileparts(make_absolute_filename(file));
  addpath(folder);
  rsmar_request("entries", []);
  shape = rsmar_answer(3);
  ijv = reshape(rsmar_answer(3 * shape(3)), [], 3);
  entries = sparse(ijv(:, 1) + 1, ijv(:, 2) + 1, ijv(:, 3), shape(1), shape(2));
  options = {};
  if ~strcmp(getenv("RSMAR_OPTIONS"), "{}")
    options = {jsondecode(getenv("RSMAR_OPTIONS"))};
  end
  % Any function beside the method's may be one that it calls.
  for other = readdir(folder)'
    [~, stem, ending] = fileparts(other{1});
    if strcmp(ending, ".m") && isvarname(stem)
      rsmar_request(["depends " fullfile(folder, other{1})], []);
    end
  end
  rsmar_request("start", []);
  header = rsmar_answer(4);
  A = @(varargin) rsmar_multiply(entries, varargin{:});
  feval(name, A, rsmar_answer(header(2)), header(4), @rsmar_report, options{:});
end

crash_dumps_octave_core(false);
try
  rsmar_run(argv(){end});
catch failure
  own = failure.stack(~strcmp({failure.stack.file}, [mfilename("fullpath") ".m"]));
  if ~isempty(own)
    fprintf(stderr, "%s, line %d: ", own(1).name, own(1).line);
  end
  fprintf(stderr, "%s\n", regexprep(failure.message, "\\s+", " "));
  exit(1);
end
