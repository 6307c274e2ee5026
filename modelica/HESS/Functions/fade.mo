within HESS.Functions;
function fade "Share that is left as a value moves from one level to another"
  extends HESS.Icons.Function;
  input Real x "Value";
  input Real full "Here and before, all is left";
  input Real none "Here and beyond, nothing is";
  output Real y "Share";
algorithm
  y := min(max((none - x)*(1/(none - full)), 0), 1);
  annotation (
    Documentation(info="<html>
<p>For protection that derates instead of tripping. The reciprocal is mostly one of parameters, and is then computed once.</p>
</html>"));
end fade;
