within HESS.Functions;
function sternChargeDensity "Surface charge at which a Stern layer has a given voltage"
  extends HESS.Icons.Function;
  input HESS.Units.Voltage v "Voltage across both layers";
  input Real elastance(unit="m2/F") "Voltage of the compact layer per charge density";
  input HESS.Units.Voltage vDiffuse "Voltage scale of the diffuse layer";
  input Real sigmaDiffuse(unit="C/m2") "Charge density scale of the diffuse layer";
  output Real sigma(unit="C/m2") "Charge density";
algorithm
  sigma := 0;
  for k in 1:30 loop
    sigma := sigma + (v - elastance*sigma - vDiffuse*HESS.Functions.asinh(sigma/sigmaDiffuse))
      /(elastance + vDiffuse/sqrt(sigma^2 + sigmaDiffuse^2));
  end for;
  annotation (Documentation(info="<html>
<p>Newton's method. The voltage is concave in the charge, so the iteration rises from zero to the root without overshoot.</p>
</html>"));
end sternChargeDensity;
