within HESS.Electrical;
model ACLoad "Three-phase load of constant impedance"
  parameter HESS.Units.Power PNominal(min=0) = 30e3 "Active power at the nominal voltage";
  parameter HESS.Units.PerUnit powerFactor(min=0.1, max=1) = 0.9 "Lagging";
  parameter HESS.Units.Voltage vNominal(min=0) = 400 "Nominal line-to-line voltage";
  HESS.Interfaces.ACPin ac "Terminal"
    annotation (Placement(transformation(origin={-100,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Power P "Active power";
  HESS.Units.Energy E(start=0, fixed=true, nominal=1e5) "Energy used";
protected
  final parameter HESS.Units.Conductance G = PNominal/vNominal^2 "Conductance";
  final parameter HESS.Units.Conductance B = G*sqrt(1 - powerFactor^2)/powerFactor "Inductive susceptance";
equation
  ac.iRe = G*ac.vRe + B*ac.vIm;
  ac.iIm = G*ac.vIm - B*ac.vRe;
  P = ac.vRe*ac.iRe + ac.vIm*ac.iIm;
  der(E) = P;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-90,0},{20,0}}, color={200,0,0}),
      Polygon(points={{20,35},{80,0},{20,-35},{20,35}}, fillColor={95,95,95}, fillPattern=FillPattern.Solid),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The impedance does not change with frequency.</p>
</html>"));
end ACLoad;
