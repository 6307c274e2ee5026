within HESS;
package Sources "Wave, solar, river and diesel generators"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Ellipse(extent={{-30,70},{30,10}}),
      Line(points={{-70,-40},{-35,0},{0,-40},{35,-80},{70,-40}}, smooth=Smooth.Bezier)}),
    Documentation(info="<html>
<p>The wave converters, the turbine and PhotovoltaicArray turn their weather into a power <code>P</code> for a plant's <code>PSource</code>.
pyhess relies on the names of the inputs, the parameters and the meter <code>E</code>, so keep those when you edit one.
SingleDiodeArray and DieselSet have terminals instead, for a circuit such as the ship's.</p>
</html>"));
end Sources;
