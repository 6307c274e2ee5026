within HESS.Functions;
function asinh "Inverse hyperbolic sine"
  extends HESS.Icons.Function;
  input Real x "Argument";
  output Real y "asinh(x)";
algorithm
  y := if x >= 0 then log(x + sqrt(x^2 + 1)) else -log(sqrt(x^2 + 1) - x);
  annotation (Documentation(info="<html>
<p>Modelica has no built-in asinh.</p>
</html>"));
end asinh;
