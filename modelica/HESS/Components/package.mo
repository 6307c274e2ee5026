within HESS;
package Components "Single parts with signals for inputs and outputs, to export as FMUs"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-35,45},{35,-45}}, lineColor={0,0,127}, lineThickness=0.5),
      Polygon(points={{-80,25},{-35,0},{-80,-25},{-80,25}}, lineColor={0,0,127}, fillColor={0,0,127}, fillPattern=FillPattern.Solid),
      Polygon(points={{35,25},{80,0},{35,-25},{35,25}}, lineColor={0,0,127})}),
    Documentation(info="<html>
<p>An FMU has no physical connectors. Each of these wraps one part of the library, and does something sensible if its inputs are left alone.</p>
</html>"));
end Components;
