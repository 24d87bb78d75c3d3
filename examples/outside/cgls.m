% Conjugate gradients on the normal equations.
function x = cgls(A, b, maxit, report)
  r = b;
  p = A(r, 'transp');
  gamma = p' * p;
  x = 0 * p;
  for k = 1:maxit
    q = A(p);
    alpha = gamma / (q' * q);
    x = x + alpha * p;
    report(x);
    r = r - alpha * q;
    s = A(r, 'transp');
    p = s + (s' * s) / gamma * p;
    gamma = s' * s;
  end
end
