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
    annotation (Placement(transformation(origin={-50,40}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Flap flap "Wave converter"
    annotation (Placement(transformation(origin={20,0}, extent={{-20,-20},{20,20}})));
equation
  flap.elevation = amplitude*wave.y + elevation;
  P = flap.P;
  E = flap.E;
  angle = flap.body.phi;
  annotation (
    experiment(StopTime=80, Interval=0.1, Tolerance=1e-8),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{-90,30},{90,-30}}, textString="Flap"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p><a href=\"modelica://HESS.Sources.Flap\">The flap</a> starts at rest.</p>
</html>"));
end Flap;
