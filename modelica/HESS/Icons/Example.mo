within HESS.Icons;
partial model Example "Icon of an example"
  annotation (Icon(graphics={
    Ellipse(extent={{-100,100},{100,-100}}, lineColor={75,138,73}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Polygon(points={{-36,60},{64,0},{-36,-60},{-36,60}}, lineColor={75,138,73}, fillColor={75,138,73}, fillPattern=FillPattern.Solid)}));
end Example;
