within HESS;
package Stores "Banks behind their converters"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-40,50},{40,-70}}), Rectangle(extent={{-15,65},{15,50}}),
      Rectangle(extent={{-40,0},{40,-70}}, fillColor={0,127,70}, fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>A store is what a supervisory controller commands.</p>
</html>"));
end Stores;
