within HESS.Interfaces;
connector GridMeter "Readings at the point of connection"
  output HESS.Units.Power P "Exported active power";
  output HESS.Units.ReactivePower Q "Exported reactive power";
  output HESS.Units.PerUnit rise "Rise of the RMS voltage over its nominal value";
  output HESS.Units.Energy EExported "Net energy exported since the start";
  output HESS.Units.Time riseIntegral "Integral of the rise, for its mean over a step";
  annotation (
    Icon(graphics={Polygon(points={{-100,100},{100,0},{-100,-100},{-100,100}}, lineColor={0,127,70}, fillColor={255,255,255}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Polygon(points={{-50,50},{50,0},{-50,-50},{-50,50}}, lineColor={0,127,70}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{50,130},{50,60}}, textString="%name", textColor={0,127,70}, horizontalAlignment=TextAlignment.Right)}));
end GridMeter;
