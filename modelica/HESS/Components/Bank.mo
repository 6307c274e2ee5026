within HESS.Components;
partial model Bank "Any bank under a given current"
  replaceable model Cells = HESS.Supercapacitors.SeriesRC
    constrainedby HESS.BaseClasses.PartialBank "Model of the cells";
  parameter Real ns(unit="1", min=1) = 1 "Cells in series";
  parameter Real np(unit="1", min=0) = 1 "Strings in parallel; a fraction scales the bank continuously";
  parameter HESS.Units.PerUnit socStart(min=0, max=1) = 0.9 "State of charge at the start";
  HESS.Interfaces.RealInput i(unit="A", start=0) "Current, positive to discharge"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput v(unit="V") "Terminal voltage"
    annotation (Placement(transformation(origin={110,60}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput soc(unit="1") "State of charge"
    annotation (Placement(transformation(origin={110,30}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput T(unit="K") "Temperature of the cells"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput EStored(unit="J") "Energy in the cells"
    annotation (Placement(transformation(origin={110,-30}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput ELoss(unit="J") "Energy turned into heat since the start"
    annotation (Placement(transformation(origin={110,-60}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.CurrentLoad load "Draws the current"
    annotation (Placement(transformation(origin={-55,0}, extent={{-20,-20},{20,20}})));
  Cells bank(final ns=ns, final np=np, final socStart=socStart) "Cells"
    annotation (Placement(transformation(origin={15,0}, extent={{-20,-20},{20,20}})));
  HESS.Electrical.Ground ground "Return conductor"
    annotation (Placement(transformation(origin={15,-60}, extent={{-10,-10},{10,10}})));
equation
  connect(i, load.i)
    annotation (Line(points={{-110,0},{-77,0}}, color={0,0,127}));
  connect(bank.p, load.p)
    annotation (Line(points={{15,20},{15,40},{-55,40},{-55,20}}, color={0,0,255}));
  connect(bank.n, load.n)
    annotation (Line(points={{15,-20},{15,-40},{-55,-40},{-55,-20}}, color={0,0,255}));
  connect(bank.n, ground.p)
    annotation (Line(points={{15,-20},{15,-50}}, color={0,0,255}));
  v = bank.v;
  soc = bank.soc;
  T = bank.T;
  EStored = bank.EStored;
  ELoss = bank.ELoss;
  annotation (
    Diagram(graphics={
      Line(points={{105,60},{70,60},{70,-60},{105,-60}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{70,30},{105,30}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{39,0},{105,0}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{70,-30},{105,-30}}, color={0,0,127}, pattern=LinePattern.Dash)}),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{0,85},{0,40}}, color={0,0,255}, thickness=0.5),
      Line(points={{0,-10},{0,-50}}, color={0,0,255}, thickness=0.5),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Nothing limits the current. Keeping the charge and the voltage in range is up to whoever sets it.</p>
</html>"));
end Bank;
