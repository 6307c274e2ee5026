within HESS;
package BaseClasses "What the models share"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Ellipse(extent={{-30,30},{30,-30}}, lineColor={128,128,128}, fillColor={255,255,255}, fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>Extend these to add a model.</p>
</html>"));
end BaseClasses;
