within HESS.Interfaces;
connector RealInput = input Real "Signal input"
  annotation (
    Icon(graphics={Polygon(points={{-100,100},{100,0},{-100,-100},{-100,100}}, lineColor={0,0,127}, fillColor={0,0,127}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Polygon(points={{-50,50},{50,0},{-50,-50},{-50,50}}, lineColor={0,0,127}, fillColor={0,0,127}, fillPattern=FillPattern.Solid),
      Text(extent={{-50,130},{-50,60}}, textString="%name", textColor={0,0,127}, horizontalAlignment=TextAlignment.Left)}));
