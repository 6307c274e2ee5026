within HESS.Sources;
model DieselSet "Diesel engine and synchronous generator with their regulators"
  parameter HESS.Units.Power PRated(min=0) = 80e3 "Rated power";
  parameter HESS.Units.Voltage vNominal(min=0) = 400 "Nominal line-to-line voltage";
  parameter HESS.Units.Frequency fNominal(min=0) = 50 "Nominal frequency";
  HESS.Interfaces.ACPin ac "Terminal"
    annotation (Placement(transformation(origin={100,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Parts.Governor governor "Holds the speed"
    annotation (Placement(transformation(origin={-70,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Parts.Engine engine(final PRated=PRated) "Prime mover"
    annotation (Placement(transformation(origin={-20,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Parts.Generator generator(final PRated=PRated, final vNominal=vNominal, final fNominal=fNominal) "Alternator"
    annotation (Placement(transformation(origin={40,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Parts.Exciter exciter "Holds the voltage"
    annotation (Placement(transformation(origin={40,-50}, extent={{-10,-10},{10,10}}, rotation=180)));
equation
  connect(governor.rack, engine.rack)
    annotation (Line(points={{-59,0},{-31,0}}, color={0,0,127}));
  connect(engine.speedSignal, governor.speed)
    annotation (Line(points={{-20,11},{-20,30},{-88,30},{-88,5},{-81,5}}, color={0,0,127}));
  connect(generator.load, governor.load)
    annotation (Line(points={{40,11},{40,40},{-94,40},{-94,-5},{-81,-5}}, color={0,0,127}));
  connect(engine.shaft, generator.shaft)
    annotation (Line(points={{-10,0},{30,0}}, color={95,95,95}));
  connect(generator.ac, ac)
    annotation (Line(points={{50,0},{100,0}}, color={200,0,0}));
  connect(generator.voltage, exciter.voltage)
    annotation (Line(points={{45,-11},{45,-25},{60,-25},{60,-50},{51,-50}}, color={0,0,127}));
  connect(exciter.field, generator.field)
    annotation (Line(points={{29,-50},{20,-50},{20,-25},{35,-25},{35,-11}}, color={0,0,127}));
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-85,35},{-15,-35}}), Text(extent={{-75,25},{-25,-25}}, textString="D"), Line(points={{-15,0},{10,0}}, thickness=1),
      Ellipse(extent={{10,38},{86,-38}}), Text(extent={{23,25},{73,-25}}, textString="G"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The set of <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a>, Figs. 4 and 5, which gives only its ratings. It starts in steady state with whatever is on its bus.</p>
</html>"));
end DieselSet;
