function [x, flag, relres, iter, resvec, info] = rsmar(A, b, varargin)
%RSMAR  The pseudoinverse solution of a singular system, with an error estimate.
%   x = rsmar(A, b) is pinv(A)*b, the least-squares solution of minimum norm. A is a
%   sparse or full matrix, real or complex, or a function that returns A*x. b may
%   have several columns, and need not be in the range of A.
%
%   [x, flag, relres, iter, resvec, info] = rsmar(A, b, tol, maxit, M1, M2, x0)
%
%   The arguments are those of minres: unlike gmres, it has no restart in third place.
%   Leave out an argument, or pass [], for its default.
%     tol      Stop at norm(b - A*x) <= tol*norm(b), or else at the least-squares
%              solution. The default is all the accuracy there is.
%     maxit    The most iterations; by default 50*n + 1000.
%     M1, M2   The preconditioner M = M1*M2, as matrices or as functions that return
%              M1\x and M2\x. It changes the work, and not x. With none, rsmar
%              preconditions a matrix by itself, unless a method is named.
%     x0       x is then the least-squares solution that is nearest to it.
%
%     flag     0 converged; 1 maxit, or the limit on memory, was reached; 2 M is
%              unfit; 3 no more progress, or x may be far from pinv(A)*b; 4 a NaN or
%              an overflow appeared. If flag is not asked for, a failure warns.
%     relres   norm(b - A*x)/norm(b). It is not small if b is not in the range of A.
%     iter     The number of steps. With factors, each pass of refinement is one.
%     resvec   norm(b - A*x) at steps 0 to iter, for a b of one column.
%     info     The summary of "rsmar solve", with error_estimate, nullity and message.
%              info.aresvec is norm(A*(b - A*x)) at each step.
%
%   rsmar(..., name, value, ...) sets other options:
%     'method'           'gmres', 'rrgmres', 'rsmar-i', 'rsmar-ii', 'dgmres', 'minres',
%                        'minres-qlp', 'minares-i', 'minares-ii', 'lsqr' or 'lsmr'
%     'preconditioner'   'auto', 'none', 'jacobi', 'multigrid' or 'factor'
%     'rank_tolerance'   Singular values below this times norm(A) count as zero.
%     'noise'            b holds noise of about this times norm(b). x is then a
%                        regularised solution, and not pinv(A)*b.
%     'null_space', 'left_null_space'   Columns that span null(A) and null(A').
%     'transpose'        For a function A: one that returns A'*x.
%     'structure'        For a function A: 'symmetric', 'range-symmetric' or 'general'.
%     'stop_at_floor', 'lift'   Both false give the textbook method.
%     'a_tolerance', 'absolute_tolerance', 'restart', 'reorthogonalize', 'index',
%     'max_memory' (in megabytes), 'threads'
%
%   Example:
%     x = rsmar([1 -1; -1 1], [2; 0])    % [0.5; -0.5]
%
%   See also minres, pinv.

if nargin < 2
    error('rsmar:input', 'rsmar: A and b are needed: x = rsmar(A, b)');
end
[given, options] = split_arguments(varargin);
b = vectors(b, 'b', []);
[A, n, is_complex] = describe(A, given, size(b, 1));
M = preconditioner(given.M1, given.M2, n);
x0 = vectors(given.x0, 'x0', n);
if ~any(size(x0, 2) == [0, 1, size(b, 2)]) || size(b, 2) == 0
    error('rsmar:input', 'rsmar: b has %d columns; it needs some, and x0 one or as many', size(b, 2));
end
x0 = repmat(x0, 1, size(b, 2) / max(size(x0, 2), 1));
Z = vectors(given.null_space, 'null_space', n);
W = vectors(given.left_null_space, 'left_null_space', size(b, 1));
is_complex = is_complex || ~(isreal(b) && isreal(x0) && isreal(Z) && isreal(W)) || ...
             (~isempty(M.apply) && ~isreal(M.apply(ones(n, 1))));
if is_complex && isempty(A.rows) % a complex function is a real one with twice the null vectors
    Z = [Z, 1i * Z];
    W = [W, 1i * W];
end

[to_c, from_c] = converters(is_complex);
wrap = @(f) real_form(f, to_c, from_c);
measure = [];
if nargout >= 4 && size(b, 2) == 1
    wants_both = nargout >= 6 && size(b, 1) == n;
    measure = @(v) residual_norms(A, b - A.apply(from_c(v)), wants_both);
end
functions = {wrap(A.apply), wrap(A.transpose), wrap(M.apply), wrap(M.transpose), measure, @idle};
[x, summaries, history] = rsmar_mex(A.rows, [size(b, 1), n, is_complex], given.structure, ...
                                    {to_c(b), to_c(x0), to_c(Z), to_c(W)}, functions, options);

x = from_c(x);
info = summaries{1};
each = [summaries{2:end}];
relres = [each.residual] ./ max([each.b_norm], realmin);
iter = info.iterations;
resvec = history(1, :).';
info.aresvec = history(2, :).';
if ~isempty(resvec)
    iter = numel(resvec) - 1;
end
if numel(each) > 1
    info.columns = each;
end
flag = flag_of(info, ~isempty(M.apply));
for k = 1:numel(info.warnings)
    warning('rsmar:warning', 'rsmar: %s', info.warnings{k});
end
if flag ~= 0 && nargout < 2
    warning('rsmar:notConverged', 'rsmar: not converged: %s', info.message);
end
end

function [given, options] = split_arguments(list)
% What is handled here, and the name-value pairs that go to the library.
given = struct('tolerance', [], 'max_iterations', [], 'M1', [], 'M2', [], 'x0', [], ...
               'null_space', [], 'left_null_space', [], 'transpose', [], 'structure', 'unknown');
names = fieldnames(given);
count = 0;
while count < min(5, numel(list)) && ~is_text(list{count + 1})
    count = count + 1;
    given.(names{count}) = list{count};
end
maxit = given.max_iterations;
if isnumeric(maxit) && isscalar(maxit) && maxit > 0 && maxit < 1
    error('rsmar:input', ['rsmar: maxit is %g. The arguments are those of minres, ' ...
                          'rsmar(A, b, tol, maxit), with no restart in third place'], maxit);
end
pairs = list(count + 1:end);
if mod(numel(pairs), 2) ~= 0 || ~all(cellfun(@is_text, pairs(1:2:end)))
    error('rsmar:input', 'rsmar: after tol, maxit, M1, M2 and x0, options come as name, value');
end
options = {};
for k = 1:2:numel(pairs)
    [name, value] = deal(char(pairs{k}), pairs{k + 1});
    if is_text(value)
        value = char(value);
    end
    known = strcmpi(name, names);
    if isempty(value)
        continue
    elseif any(known)
        given.(names{known}) = value;
    else
        options(end + 1:end + 2) = {lower(name), value};
    end
end
for k = find(~cellfun(@isempty, {given.tolerance, given.max_iterations}))
    options(end + 1:end + 2) = {names{k}, given.(names{k})};
end
end

function yes = is_text(value)
yes = ischar(value) || isstring(value);
end

function v = vectors(v, name, rows)
if ~(isnumeric(v) || islogical(v)) || ~ismatrix(v)
    error('rsmar:input', 'rsmar: %s must be a vector or a matrix of numbers', name);
elseif ~isempty(rows) && isempty(v)
    v = zeros(rows, 0);
elseif ~isempty(rows) && size(v, 1) ~= rows
    error('rsmar:input', 'rsmar: %s must have %d rows, not %d', name, rows, size(v, 1));
end
v = full(double(v));
end

function [A, n, is_complex] = describe(value, given, m)
% A.rows holds a matrix's rows as its columns, and is [] for a function.
if is_text(value)
    value = str2func(char(value));
end
if isa(value, 'function_handle')
    A = struct('rows', [], 'apply', value, 'transpose', given.transpose);
    n = m;
    if ~isempty(A.transpose)
        n = numel(A.transpose(ones(m, 1)));
    end
    is_complex = ~isreal(value(sqrt(1:n).'));
    return
end
if ~(isnumeric(value) || islogical(value)) || ~ismatrix(value)
    error('rsmar:input', 'rsmar: A must be a matrix or a function');
elseif size(value, 1) ~= m
    error('rsmar:input', 'rsmar: b must have %d rows, as A has, not %d', size(value, 1), m);
end
value = sparse(double(value));
A = struct('rows', value.', 'apply', @(v) value * v, 'transpose', []);
n = size(value, 2);
is_complex = ~isreal(value);
end

function M = preconditioner(M1, M2, n)
[first, second] = deal(inverse_of(M1, 'M1', n), inverse_of(M2, 'M2', n));
M = struct('apply', [], 'transpose', []);
if ~isempty(M1) || ~isempty(M2)
    M.apply = @(v) second.apply(first.apply(v));
    if ~isempty(first.transpose) && ~isempty(second.transpose)
        M.transpose = @(v) first.transpose(second.transpose(v));
    end
end
end

function inverse = inverse_of(M, name, n)
if isa(M, 'function_handle')
    inverse = struct('apply', M, 'transpose', []);
elseif isempty(M)
    inverse = struct('apply', @(v) v, 'transpose', @(v) v);
elseif isnumeric(M) && isequal(size(M), [n, n])
    [M, Mt] = deal(double(M), double(M)');
    inverse = struct('apply', @(v) M \ v, 'transpose', @(v) Mt \ v);
else
    error('rsmar:input', 'rsmar: %s must be a function, or a matrix of order %d', name, n);
end
end

function [to_c, from_c] = converters(is_complex)
% C takes complex numbers as pairs.
to_c = @(v) full(double(v));
from_c = @(v) v;
if is_complex
    to_c = @(v) full(double(reshape([real(v(:)), imag(v(:))].', 2 * size(v, 1), size(v, 2))));
    from_c = @(v) v(1:2:end, :) + 1i * v(2:2:end, :);
end
end

function g = real_form(f, to_c, from_c)
g = [];
if ~isempty(f)
    g = @(v) to_c(f(from_c(v)));
end
end

function norms = residual_norms(A, r, wants_both)
norms = [norm(r); NaN];
if wants_both
    norms(2) = norm(A.apply(r));
end
norms = double(norms);
end

function nothing = idle()
% Gives Ctrl-C its chance.
pause(0);
nothing = [];
end

function flag = flag_of(info, has_M)
flag = 3;
if info.converged
    flag = 0;
elseif any(strcmp(info.stop, {'iteration-limit', 'memory-limit'}))
    flag = 1;
elseif strcmp(info.stop, 'preconditioner') || (strcmp(info.stop, 'not-finite') && has_M)
    flag = 2;
elseif strcmp(info.stop, 'not-finite')
    flag = 4;
end
end
