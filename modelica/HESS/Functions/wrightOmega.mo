within HESS.Functions;
function wrightOmega "Lambert's W of exp(x), without overflow"
  extends HESS.Icons.Function;
  input Real x "Argument";
  output Real w "The root of w + log(w) = x";
protected
  Real y "Logarithm of w";
algorithm
  y := min(x, 1) - 1 + log(max(x, 1)) + 1/max(x, 1);
  for k in 1:6 loop
    y := y - (y + exp(y) - x)/(1 + exp(y));
  end for;
  w := exp(y);
  annotation (
    Documentation(info="<html>
<p>Newton's method on a convex function, from above the root. Six steps reach rounding error.</p>
</html>"));
end wrightOmega;
