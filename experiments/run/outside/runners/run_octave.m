% usage: octave-cli run_octave.m FILE.m
%
% Runs an Octave function as a method of rsmar, through the protocol of docs/protocol.md.
% It calls x = method(A, b, maxit, report), with the config's options as a last argument if it has any.
% With "rerun" there is no report. With RSMAR_PROBLEM, it calls the function with its options alone,
% and sends the problem that this returns.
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

% `arrived` is the time at which the method had x.
function rsmar_hand_over(x, step, arrived)
  if ~isreal(x)
    error("the iterate is complex, and experiments are real");
  end
  if isnan(rsmar_state("last_step"))
    rsmar_request(sprintf("iterate %d %d %d", numel(x), rsmar_state("products"), step), full(x));
    is_complete = ~rsmar_answer(1);
  else
    is_complete = step >= rsmar_state("last_step");
    rsmar_send_time(step, arrived, is_complete);
    if is_complete
      rsmar_request(sprintf("last %d", numel(x)), full(x));
    end
  end
  rsmar_state("last", struct("x", x(:), "step", step, "is_complete", is_complete));
end

% In the place of an iterate; and seldom, so that rsmar stays asleep.
function rsmar_send_time(step, arrived, is_last)
  fprintf(rsmar_state("channel"), "time %d %.9g\n", step, arrived - rsmar_state("clock"));
  if is_last || arrived > rsmar_state("sent") + 0.5
    fflush(rsmar_state("channel"));
    rsmar_state("sent", arrived);
  end
end

% A timed run needs no count, and Octave is slow to keep one.
function y = rsmar_multiply_quickly(entries, x, varargin)
  if nargin == 2 && ~ischar(x)
    y = entries * x;
  else
    y = rsmar_multiply(entries, x, varargin{:});
  end
end

function rsmar_send_values(pairs)
  if mod(numel(pairs), 2) ~= 0 || ~all(cellfun(@isvarname, pairs(1:2:end)))
    error("after x, report takes pairs of a name and a number, as in report(x, 'tau', 0.3)");
  end
  for i = 1:2:numel(pairs)
    value = pairs{i + 1};
    if ~(isnumeric(value) || islogical(value)) || ~isreal(value) || numel(value) > 1
      error("report's %s must be one real number", pairs{i});
    elseif ~isempty(value) && isnan(rsmar_state("last_step"))
      rsmar_request(sprintf("value %s %.17g", pairs{i}, full(double(value))));
    end
  end
end

% Zeros before any product are no step. A run that counts no products skips as many as the first did.
function is_x0 = rsmar_is_x0(x)
  skipped = rsmar_state("skipped");
  is_x0 = rsmar_state("products") == 0 && ~any(x(:)) && ~rsmar_is_before_3() && skipped < rsmar_state("most_skipped");
  rsmar_state("skipped", skipped + is_x0);
end

% A method that has reached its own limit is left to return. One that goes on although it was stopped
% twice must have caught the error.
function rsmar_report(maxit, x, varargin)
  arrived = time();
  last = rsmar_state("last");
  if last.step == 0 && rsmar_is_x0(x)
    return
  elseif ~last.is_complete
    rsmar_send_values(varargin);
    rsmar_hand_over(x, last.step + 1, arrived);
    if ~rsmar_state("last").is_complete || last.step + 1 >= maxit
      rsmar_state("clock", rsmar_state("clock") - arrived + time()); % it stood still meanwhile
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
  arrived = time();
  last = rsmar_state("last");
  if last.is_complete || ~isnumeric(x) || numel(x) ~= numel(last.x) || (last.step > 0 && isequal(x(:), last.x))
    return
  end
  if ~rsmar_is_before_3() || norm(b - entries * x(:)) < norm(b - entries * last.x) / 100
    rsmar_hand_over(x, last.step + 1, arrived);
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
    rsmar_state("clock", time());
    x = feval(name, A, b, limit, options{:});
    rsmar_hand_over(x, limit, time());
  end
end

function rsmar_run_curve(name, entries, A, options)
  cellfun(@rsmar_state, {"products", "stops", "skipped"}, {0, 0, 0});
  rsmar_state("last", struct("x", zeros(columns(entries), 1), "step", 0, "is_complete", false));
  rsmar_request("start");
  header = rsmar_answer(4);
  b = rsmar_answer(header(2));
  if ~isempty(getenv("RSMAR_RERUN"))
    rsmar_rerun(name, A, b, options);
  elseif any(nargin(name) == 0:3)
    error('the function takes no `report`; give it one, or set "rerun": true');
  else
    returned = {[]};
    rsmar_state("clock", time());
    [returned{1:0}] = feval(name, A, b, header(4), @(varargin) rsmar_report(header(4), varargin{:}), options{:});
    rsmar_take_returned(returned{1}, entries, b);
  end
end

function rsmar_call_method(name, options)
  rsmar_request("entries");
  shape = rsmar_answer(3);
  ijv = reshape(rsmar_answer(3 * shape(3)), [], 3);
  entries = sparse(ijv(:, 1) + 1, ijv(:, 2) + 1, ijv(:, 3), shape(1), shape(2));
  A = @(varargin) rsmar_multiply(entries, varargin{:});
  for run = 1:max(str2double(getenv("RSMAR_TIMED_RUNS")), 1)
    try
      rsmar_run_curve(name, entries, A, options);
    catch failure
      if ~strcmp(failure.identifier, "rsmar:stop")
        rethrow(failure);
      end
    end
    A = @(varargin) rsmar_multiply_quickly(entries, varargin{:});
    rsmar_state("most_skipped", rsmar_state("skipped"));
  end
end

function rsmar_call(name)
  options = {};
  if ~strcmp(getenv("RSMAR_OPTIONS"), "{}")
    options = {jsondecode(getenv("RSMAR_OPTIONS"))};
  end
  if isempty(getenv("RSMAR_PROBLEM"))
    rsmar_call_method(name, options);
  else
    rsmar_send_problem(feval(name, options{:}));
  end
end

function rsmar_run(file)
  [folder, name] = fileparts(make_absolute_filename(file));
  homes = {folder, pwd};
  rsmar_make_callable(folder);
  try
    rsmar_call(name);
  catch failure
    rsmar_name_versions();
    rethrow(failure);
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
cellfun(@rsmar_state, {"is_declared", "added", "clock", "sent", "most_skipped", "last_step"}, ...
        {false, {}, 0, 0, Inf, str2double(getenv("RSMAR_LAST_STEP"))}, "UniformOutput", false);
runners = [fileparts(mfilename("fullpath")) filesep];
source([runners "octave_sources.m"]);
source([runners "octave_problem.m"]);
try
  rsmar_run(argv(){end});
catch failure
  own = failure.stack(~strncmp({failure.stack.file}, runners, numel(runners)));
  fflush(stdout);
  if ~isempty(own)
    fprintf(stderr, "%s, line %d: ", own(1).name, own(1).line);
  end
  fprintf(stderr, "%s\n", regexprep(failure.message, "\\s+", " "));
  exit(1);
end
