within HESS.Electrical;
model SwitchedACLoad "Three-phase load whose impedance follows two signals"
  parameter HESS.Units.Voltage vNominal(min=0) = 400 "Nominal line-to-line voltage";
  HESS.Interfaces.ACPin ac "Terminal"
    annotation (Placement(transformation(origin={-100,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput PNominal(unit="W") "Active power at the nominal voltage"
    annotation (Placement(transformation(origin={110,40}, extent={{-10,-10},{10,10}}, rotation=180)));
  HESS.Interfaces.RealInput QNominal(unit="var") "Reactive power there, positive if inductive"
    annotation (Placement(transformation(origin={110,-40}, extent={{-10,-10},{10,10}}, rotation=180)));
equation
  ac.iRe = (PNominal*ac.vRe + QNominal*ac.vIm)/vNominal^2;
  ac.iIm = (PNominal*ac.vIm - QNominal*ac.vRe)/vNominal^2;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-60,30},{60,-30}}, lineColor={200,0,0}), Line(points={{-90,0},{-60,0}}, color={200,0,0}),
      Line(points={{100,40},{80,40},{80,-40},{100,-40}}, color={0,0,127}), Line(points={{60,0},{80,0}}, color={0,0,127}),
      Line(points={{-50,-50},{50,50}}), Text(extent={{0,110},{0,70}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Its power goes with the square of the voltage.</p>
</html>"));
end SwitchedACLoad;
