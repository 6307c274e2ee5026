within HESS;
package Converters "Averaged power converters"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-60,60},{60,-60}}), Line(points={{-60,-60},{60,60}})}),
    Documentation(info="<html>
<p>Averaged models have no switching ripple and no harmonics.</p>
</html>"));
end Converters;
