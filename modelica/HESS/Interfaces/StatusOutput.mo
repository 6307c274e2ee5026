within HESS.Interfaces;
connector StatusOutput "A bank's state and Thevenin equivalent, sent"
  output HESS.Units.PerUnit soc "State of charge";
  output HESS.Units.Voltage vDischarge "Source voltage in discharge";
  output HESS.Units.Voltage vCharge "Source voltage in charge";
  output HESS.Units.Resistance RDischarge "Series resistance in discharge";
  output HESS.Units.Resistance RCharge "Series resistance in charge";
  annotation (
    Icon(graphics={Polygon(points={{-100,100},{100,0},{-100,-100},{-100,100}}, lineColor={0,127,70}, fillColor={255,255,255}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Polygon(points={{-50,50},{50,0},{-50,-50},{-50,50}}, lineColor={0,127,70}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{50,130},{50,60}}, textString="%name", textColor={0,127,70}, horizontalAlignment=TextAlignment.Right)}));
end StatusOutput;
