within HESS.Components;
model Flap "Wave flap in a regular wave, a given sea, or both"
  parameter HESS.Units.Time period(min=0) = 8 "Of the regular wave";
  HESS.Interfaces.RealInput amplitude(unit="m", start=1, min=0) "Of the regular wave; set it to 0 to give a sea of your own"
    annotation (Placement(transformation(origin={-110,15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput elevation(unit="m", start=0) "Sea surface that is added to it"
    annotation (Placement(transformation(origin={-110,-15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput P(unit="W") "Electrical power"
    annotation (Placement(transformation(origin={110,30}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput E(unit="J") "Energy since the start"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput angle(unit="rad") "The flap's lean"
    annotation (Placement(transformation(origin={110,-30}, extent={{-10,-10},{10,10}})));
  HESS.Signals.Sine wave(final period=period) "Regular wave of unit amplitude"
    annotation (Placement(transformation(origin={-70,55}, extent={{-12,-12},{12,12}})));
  HESS.Sources.Flap flap "Wave converter"
    annotation (Placement(transformation(origin={20,0}, extent={{-20,-20},{20,20}})));
equation
  flap.elevation = amplitude*wave.y + elevation;
  connect(flap.P, P)
    annotation (Line(points={{42,0},{60,0},{60,30},{110,30}}, color={0,0,127}));
  E = flap.E;
  angle = flap.body.phi;
  annotation (
    experiment(StopTime=80, Interval=0.1, Tolerance=1e-8),
    Diagram(graphics={
      Line(points={{-105,15},{-55,15}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{-56,55},{-50,55},{-50,20}}, color={0,0,127}, pattern=LinePattern.Dash),
      Ellipse(extent={{-55,20},{-45,10}}, lineColor={0,0,127}),
      Text(extent={{-50,19},{-50,11}}, textString="x", textColor={95,95,95}),
      Line(points={{-45,15},{-25,15},{-25,5}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{-105,-15},{-25,-15},{-25,-5}}, color={0,0,127}, pattern=LinePattern.Dash),
      Ellipse(extent={{-30,5},{-20,-5}}, lineColor={0,0,127}),
      Text(extent={{-25,4},{-25,-4}}, textString="+", textColor={95,95,95}),
      Line(points={{-20,0},{-4,0}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{40,-12},{75,-12}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{105,0},{75,0},{75,-30},{105,-30}}, color={0,0,127}, pattern=LinePattern.Dash)}),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Polygon(points={{-99,30},{-50,55},{0,30},{50,5},{99,30},{99,-99},{-99,-99},{-99,30}}, lineColor={170,213,255},
        fillColor={170,213,255}, fillPattern=FillPattern.Solid),
      Polygon(points={{-15,-80},{5,-80},{45,70},{25,75},{-15,-80}}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-55,-80},{45,-90}}, lineColor={95,95,95}, fillColor={95,95,95}, fillPattern=FillPattern.Solid),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p><a href=\"modelica://HESS.Sources.Flap\">The flap</a> starts at rest.</p>
</html>"));
end Flap;
