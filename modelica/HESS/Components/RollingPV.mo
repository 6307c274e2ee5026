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
    annotation (Placement(
      transformation(origin={130,30}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,45}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput E(unit="J") "Energy since the start"
    annotation (Placement(
      transformation(origin={130,5}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput irradiance(unit="W/m2") "On the panels"
    annotation (Placement(
      transformation(origin={130,55}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,-15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput roll(unit="rad") "Positive with the starboard side down"
    annotation (Placement(
      transformation(origin={130,80}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,-45}, extent={{-10,-10},{10,10}})));
  HESS.Ship.Parts.Deck deck(motion(rollAmplitude=0.17453292519943295)) "Motion and sunlight"
    annotation (Placement(transformation(origin={-30,15}, extent={{-20,-20},{20,20}})));
  HESS.Ship.Parts.SteadyArray array "Modules and converters"
    annotation (Placement(transformation(origin={30,15}, extent={{-20,-20},{20,20}})));
  HESS.Electrical.VoltageSource bus "Takes the power"
    annotation (Placement(transformation(origin={75,-30}, extent={{-14,-14},{14,14}})));
  HESS.Electrical.Ground ground "Return conductor"
    annotation (Placement(transformation(origin={75,-70}, extent={{-10,-10},{10,10}})));
equation
  connect(beam, deck.beam)
    annotation (Line(points={{-110,75},{-62,75},{-62,31},{-52,31}}, color={0,0,127}));
  connect(diffuse, deck.diffuse)
    annotation (Line(points={{-110,45},{-68,45},{-68,23},{-52,23}}, color={0,0,127}));
  connect(zenith, deck.zenith)
    annotation (Line(points={{-110,15},{-52,15}}, color={0,0,127}));
  connect(azimuth, deck.azimuth)
    annotation (Line(points={{-110,-15},{-68,-15},{-68,7},{-52,7}}, color={0,0,127}));
  connect(elevation, deck.elevation)
    annotation (Line(points={{-110,-45},{-62,-45},{-62,-1},{-52,-1}}, color={0,0,127}));
  connect(TAir, array.TAir)
    annotation (Line(points={{-110,-75},{2,-75},{2,5},{8,5}}, color={0,0,127}));
  bus.vSet = 750;
  connect(deck.irradiance, array.irradiance)
    annotation (Line(points={{-8,25},{8,25}}, color={0,0,127}));
  connect(array.p, bus.p)
    annotation (Line(points={{50,15},{75,15},{75,-16}}, color={0,0,255}));
  connect(bus.n, ground.p)
    annotation (Line(points={{75,-44},{75,-60}}, color={0,0,255}));
  P = array.P;
  E = array.E;
  connect(deck.irradiance, irradiance)
    annotation (Line(points={{-8,25},{0,25},{0,55},{130,55}}, color={0,0,127}));
  roll = deck.motion.roll;
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-6),
    Diagram(coordinateSystem(extent={{-120,-100},{140,100}}), graphics={
      Line(points={{-14,35},{-14,80},{125,80}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{50,30},{125,30}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{100,30},{100,5},{125,5}}, color={0,0,127}, pattern=LinePattern.Dash),
      Text(extent={{46,-27},{46,-33}}, textString="750 V", textColor={95,95,95})}),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Polygon(points={{-80,-20},{80,-50},{45,-85},{-65,-65},{-80,-20}}, fillColor={175,175,175}, fillPattern=FillPattern.Solid),
      Polygon(points={{-55,-15},{-15,40},{75,23},{35,-32},{-55,-15}}, fillColor={0,70,140}, fillPattern=FillPattern.Solid),
      Ellipse(extent={{-85,88},{-40,43}}, fillColor={255,200,0}, fillPattern=FillPattern.Solid),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>By default the sun is abeam, and the ship rolls by 10&deg; every 8 s. The sea adds its own roll and pitch.</p>
</html>"));
end RollingPV;
