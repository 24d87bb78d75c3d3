% Part of run_octave.m: checks what a problem function has returned, and sends it to rsmar.
1;

function array = rsmar_as_real(name, thing)
  if ~isnumeric(thing) && ~islogical(thing)
    error("its %s is of class %s, not an array of numbers", name, class(thing));
  elseif ~isreal(thing)
    error("its %s is complex, and experiments are real", name);
  elseif ndims(thing) > 2
    error("its %s has %d dimensions", name, ndims(thing));
  end
  array = double(thing);
end

function vector = rsmar_as_vector(parts, name)
  vector = [];
  if isfield(parts, name) && ~isempty(parts.(name))
    vector = full(rsmar_as_real(name, parts.(name)));
    if ~isvector(vector)
      error("its %s is %d x %d, and must be one vector", name, size(vector));
    end
  end
end

function rsmar_send_problem(parts)
  format_version = 1;
  if ~isstruct(parts)
    parts = struct("A", {parts});
  elseif ~isscalar(parts) || ~isfield(parts, "A") || ~all(ismember(fieldnames(parts), {"A", "b", "x"}))
    error("its struct has the fields {%s}, and must be one struct with A and any of b and x", ...
          strjoin(fieldnames(parts)', ", "));
  end
  A = rsmar_as_real("A", parts.A);
  b = rsmar_as_vector(parts, "b");
  x = rsmar_as_vector(parts, "x");
  [i, j, value] = find(A);
  numbers = [format_version; size(A)'; numel(value); numel(b); numel(x); i(:) - 1; j(:) - 1; value(:); b(:); x(:)];
  rsmar_request(sprintf("problem %d", numel(numbers)), numbers);
end
