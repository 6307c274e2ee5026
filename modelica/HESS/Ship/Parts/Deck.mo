within HESS.Ship.Parts;
block Deck "Sunlight on the panels of a ship in a seaway"
  HESS.Interfaces.RealInput beam(unit="W/m2", start=850) "Direct normal irradiance"
    annotation (Placement(transformation(origin={-110,80}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput diffuse(unit="W/m2", start=150) "Diffuse horizontal irradiance"
    annotation (Placement(transformation(origin={-110,40}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput zenith(unit="rad", start=0) "The sun's angle from the vertical"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput azimuth(unit="rad", start=0) "The sun's bearing, clockwise from north"
    annotation (Placement(transformation(origin={-110,-40}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput elevation(unit="m", start=0) "Sea surface as the ship meets it"
    annotation (Placement(transformation(origin={-110,-80}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput irradiance(unit="W/m2") "On the panels"
    annotation (Placement(transformation(origin={110,50}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput pitch(unit="rad") "Positive with the bow up"
    annotation (Placement(transformation(origin={110,-50}, extent={{-10,-10},{10,10}})));
  HESS.Ship.Parts.Motion motion "Roll and pitch"
    annotation (Placement(transformation(origin={-50,-80}, extent={{-10,-10},{10,10}})));
  HESS.Ship.Parts.Panels panels "Where the panels look"
    annotation (Placement(transformation(origin={50,50}, extent={{-20,-20},{20,20}})));
equation
  connect(beam, panels.beam)
    annotation (Line(points={{-110,80},{-60,80},{-60,68},{28,68}}, color={0,0,127}));
  connect(diffuse, panels.diffuse)
    annotation (Line(points={{-110,40},{-50,40},{-50,62},{28,62}}, color={0,0,127}));
  connect(zenith, panels.zenith)
    annotation (Line(points={{-110,0},{-40,0},{-40,56},{28,56}}, color={0,0,127}));
  connect(azimuth, panels.azimuth)
    annotation (Line(points={{-110,-40},{-30,-40},{-30,50},{28,50}}, color={0,0,127}));
  connect(elevation, motion.elevation)
    annotation (Line(points={{-110,-80},{-61,-80}}, color={0,0,127}));
  connect(motion.roll, panels.roll)
    annotation (Line(points={{-39,-75},{0,-75},{0,40},{28,40}}, color={0,0,127}));
  connect(motion.pitch, panels.pitch)
    annotation (Line(points={{-39,-85},{10,-85},{10,34},{28,34}}, color={0,0,127}));
  connect(motion.pitch, pitch)
    annotation (Line(points={{-39,-85},{10,-85},{10,-50},{110,-50}}, color={0,0,127}));
  connect(panels.irradiance, irradiance)
    annotation (Line(points={{72,50},{110,50}}, color={0,0,127}));
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Polygon(points={{-70,0},{75,-35},{40,-80},{-60,-60},{-70,0}}),
      Ellipse(extent={{15,85},{55,45}}, fillColor={255,200,0}, fillPattern=FillPattern.Solid),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The rocking that <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a> names as the cause of the fluctuation, and does not model.</p>
</html>"));
end Deck;
