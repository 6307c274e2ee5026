within HESS;
package Stores "Banks behind their converters"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-55,60},{55,28}}, lineColor={0,127,70}),
      Rectangle(extent={{-55,16},{55,-16}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-55,-28},{55,-60}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>A store is what a supervisory controller commands.</p>
</html>"));
end Stores;
