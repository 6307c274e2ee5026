within HESS.Interfaces;
connector StatusInput "A bank's state and Thevenin equivalent, received"
  input HESS.Units.PerUnit soc "State of charge";
  input HESS.Units.Voltage vDischarge "Source voltage in discharge";
  input HESS.Units.Voltage vCharge "Source voltage in charge";
  input HESS.Units.Resistance RDischarge "Series resistance in discharge";
  input HESS.Units.Resistance RCharge "Series resistance in charge";
  annotation (
    Icon(graphics={Polygon(points={{-100,100},{100,0},{-100,-100},{-100,100}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Polygon(points={{-50,50},{50,0},{-50,-50},{-50,50}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid),
      Text(extent={{-50,130},{-50,60}}, textString="%name", textColor={0,127,70}, horizontalAlignment=TextAlignment.Left)}));
end StatusInput;
