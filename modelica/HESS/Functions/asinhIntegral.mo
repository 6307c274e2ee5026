within HESS.Functions;
function asinhIntegral "Integral of asinh from zero"
  extends HESS.Icons.Function;
  input Real x "Upper bound";
  output Real y "Integral";
algorithm
  y := x*HESS.Functions.asinh(x) - x^2/(sqrt(x^2 + 1) + 1);
  annotation (Documentation(info="<html>
<p>The energy of a diffuse layer, in its own scales.</p>
</html>"));
end asinhIntegral;
