within HESS;
package Interfaces "Connectors"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Line(points={{-70,0},{-30,0}}), Rectangle(extent={{-30,30},{30,-30}}, fillColor={0,0,255}, fillPattern=FillPattern.Solid),
      Line(points={{30,0},{70,0}})}),
    Documentation(info="<html>
<p>Pins and signal connectors have the variables of the Modelica Standard Library's.</p>
</html>"));
end Interfaces;
