within HESS;
package Examples "Models to simulate"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Polygon(points={{-36,56},{56,0},{-36,-56},{-36,56}}, lineColor={75,138,73}, fillColor={75,138,73}, fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>Each page says what to plot.</p>
</html>"));
end Examples;
