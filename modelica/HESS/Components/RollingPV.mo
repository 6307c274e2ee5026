within HESS.Components;
model RollingPV "PV array on a rolling deck, at its maximum power point"
  HESS.Interfaces.RealInput beam(unit="W/m2", start=850, min=0) "Direct normal irradiance"
    annotation (Placement(transformation(origin={-110,75}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput diffuse(unit="W/m2", start=150, min=0) "Diffuse horizontal irradiance"
    annotation (Placement(transformation(origin={-110,45}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput zenith(unit="rad", start=0.5) "The sun's angle from the vertical"
    annotation (Placement(transformation(origin={-110,15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput azimuth(unit="rad", start=1.5707963267948966) "The sun's bearing, clockwise from north"
    annotation (Placement(transformation(origin={-110,-15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput elevation(unit="m", start=0) "Sea surface as the ship meets it"
    annotation (Placement(transformation(origin={-110,-45}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput TAir(unit="K", start=293.15, min=0) "Air temperature"
    annotation (Placement(transformation(origin={-110,-75}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput P(unit="W") "Power after the converters"
    annotation (Placement(transformation(origin={110,45}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput E(unit="J") "Energy since the start"
    annotation (Placement(transformation(origin={110,15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput irradiance(unit="W/m2") "On the panels"
    annotation (Placement(transformation(origin={110,-15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput roll(unit="rad") "Positive with the starboard side down"
    annotation (Placement(transformation(origin={110,-45}, extent={{-10,-10},{10,10}})));
  HESS.Ship.Parts.Deck deck(motion(rollAmplitude=0.17453292519943295)) "Motion and sunlight"
    annotation (Placement(transformation(origin={-50,20}, extent={{-20,-20},{20,20}})));
  HESS.Ship.Parts.SteadyArray array "Modules and converters"
    annotation (Placement(transformation(origin={10,0}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.VoltageSource bus "Takes the power"
    annotation (Placement(transformation(origin={50,-20}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.Ground ground "Return conductor"
    annotation (Placement(transformation(origin={50,-60}, extent={{-10,-10},{10,10}})));
equation
  deck.beam = beam;
  deck.diffuse = diffuse;
  deck.zenith = zenith;
  deck.azimuth = azimuth;
  deck.elevation = elevation;
  array.TAir = TAir;
  bus.vSet = 750;
  connect(deck.irradiance, array.irradiance)
    annotation (Line(points={{-28,30},{-15,30},{-15,5},{-1,5}}, color={0,0,127}));
  connect(array.p, bus.p)
    annotation (Line(points={{20,0},{50,0},{50,-10}}, color={0,0,255}));
  connect(bus.n, ground.p)
    annotation (Line(points={{50,-30},{50,-50}}, color={0,0,255}));
  P = array.P;
  E = array.E;
  irradiance = deck.irradiance;
  roll = deck.motion.roll;
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-6),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{-90,30},{90,-30}}, textString="PV"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>By default the sun is abeam, and the ship rolls by 10&deg; every 8 s. The sea adds its own roll and pitch.</p>
</html>"));
end RollingPV;
