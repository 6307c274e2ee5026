within HESS.Functions;
function clamp "Limit a value"
  extends HESS.Icons.Function;
  input Real x "Value";
  input Real lower "Lower limit";
  input Real upper "Upper limit";
  output Real y "Limited value";
algorithm
  y := min(max(x, lower), upper);
  annotation (
    Documentation(info="<html>
<p>With sharp corners, and without events.</p>
</html>"));
end clamp;
