within HESS.Stores;
model Store "Any bank behind a converter that enforces its limits"
  replaceable model Bank = HESS.Supercapacitors.SeriesRC
    constrainedby HESS.BaseClasses.PartialBank "Model of the cells"
    annotation (choicesAllMatching=true);
  parameter Real ns(unit="1", min=1) = 250 "Cells in series";
  parameter Real np(unit="1", min=0) = 1 "Strings in parallel; a fraction scales the bank continuously";
  parameter HESS.Units.PerUnit socStart(min=0, max=1) = 0.5 "State of charge at the start";
  parameter HESS.Units.PerUnit socMin(min=0, max=1) = 0.25 "Discharging stops here";
  parameter HESS.Units.PerUnit socMax(min=0, max=1) = 1 "Charging stops here";
  parameter HESS.Units.Power PRated(min=0) = 1e6 "Rating of the converter, on the bus side";
  parameter HESS.Units.Voltage vWindowMin(min=0) = 0 "Lowest voltage that the converter takes";
  parameter HESS.Units.Voltage vWindowMax(min=0) = 1e9 "Highest voltage that the converter takes";

  HESS.Interfaces.PositivePin p "Positive pin on the bus"
    annotation (Placement(transformation(origin={0,100}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.NegativePin n "Negative pin on the bus"
    annotation (Placement(transformation(origin={0,-100}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput PRequest(unit="W", start=0) "Requested power, positive to discharge"
    annotation (Placement(
      transformation(origin={-110,70}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.StoreMeter meter "Readings for a controller"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
  Bank bank(final ns=ns, final np=np, final socStart=socStart) "Cells"
    annotation (Placement(transformation(origin={-70,0}, extent={{-20,-20},{20,20}})));
  HESS.Stores.Protection protection(
    final iDischargeMax=bank.iDischargeMax, final iChargeMax=bank.iChargeMax,
    final iContinuous=bank.iContinuous, final tauContinuous=bank.tauContinuous,
    final TDischargeMin=bank.TDischargeMin, final TDischargeMax=bank.TDischargeMax,
    final TChargeMin=bank.TChargeMin, final TChargeMax=bank.TChargeMax,
    T=bank.T, i=bank.i) "Keeps the cells within their ratings"
    annotation (Placement(transformation(origin={-24,-36}, extent={{-12,-12},{12,12}})));
  HESS.Converters.Bidirectional converter(
    final PRated=PRated,
    final socMin=socMin,
    final socMax=socMax,
    final ERated=bank.ERated,
    final vNominal=bank.vNominal,
    final vMin=max(bank.vMin, vWindowMin),
    final vMax=min(bank.vMax, vWindowMax),
    final iDischargeMax=bank.iDischargeMax,
    final iChargeMax=bank.iChargeMax,
    iDischargeAllowed=protection.iDischarge,
    iChargeAllowed=protection.iCharge) "Converter between the bank and the bus"
    annotation (Placement(transformation(origin={34,0}, extent={{-20,-20},{20,20}})));
equation
  connect(PRequest, converter.PRequest)
    annotation (Line(points={{-110,70},{34,70},{34,22}}, color={0,0,127}));
  connect(bank.p, converter.pBank)
    annotation (Line(points={{-70,20},{-70,40},{0,40},{0,14},{14,14}}, color={0,0,255}));
  connect(bank.n, converter.nBank)
    annotation (Line(points={{-70,-20},{-70,-70},{0,-70},{0,-14},{14,-14}}, color={0,0,255}));
  connect(bank.status, converter.status)
    annotation (Line(points={{-48,0},{12,0}}, color={0,127,70}));
  connect(converter.pBus, p)
    annotation (Line(points={{54,14},{70,14},{70,86},{0,86},{0,100}}, color={0,0,255}));
  connect(converter.nBus, n)
    annotation (Line(points={{54,-14},{70,-14},{70,-70},{0,-70},{0,-100}}, color={0,0,255}));
  connect(bank.n, n)
    annotation (Line(points={{-70,-20},{-70,-70},{0,-70},{0,-100}}, color={0,0,255}));

  meter.P = converter.P;
  meter.PShortfall = converter.PShortfall;
  meter.PDischargeMax = converter.PDischargeMax;
  meter.PChargeMax = converter.PChargeMax;
  meter.EDelivered = converter.EDelivered;
  meter.EConverterLoss = converter.ELoss;
  meter.ECellLoss = bank.ELoss;
  meter.EStored = bank.EStored;
  meter.soc = bank.soc;
  meter.v = bank.v;
  meter.i = bank.i;
  meter.T = bank.T;
  annotation (
    Diagram(graphics={
      Line(points={{-42,0},{-42,-36},{-36,-36}}, color={191,0,0}, pattern=LinePattern.Dash),
      Text(extent={{-52,-33},{-52,-39}}, textString="T, i", textColor={95,95,95}),
      Line(points={{-12,-36},{-6,-36},{-6,-7},{14,-7}}, color={191,0,0}, pattern=LinePattern.Dash),
      Line(points={{54,0},{105,0}}, color={0,127,70}, pattern=LinePattern.Dash)}),
    Icon(graphics={
      Rectangle(extent={{-100,90},{100,-90}}, radius=15, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-25,75},{25,25}}), Line(points={{-25,25},{25,75}}),
      Line(points={{0,90},{0,75}}, color={0,0,255}), Line(points={{0,25},{0,5}}, color={0,0,255}),
      Line(points={{0,-75},{0,-90}}, color={0,0,255}),
      Rectangle(extent={{-55,5},{55,-17}}, lineColor={0,127,70}),
      Rectangle(extent={{-55,-24},{55,-46}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-55,-53},{55,-75}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid),
      Text(extent={{15,135},{15,100}}, textString="%name", textColor={0,0,255}, horizontalAlignment=TextAlignment.Left)}),
    Documentation(info="<html>
<p>Delivers the requested power to the bus as far as the limits of the <a href=\"modelica://HESS.Converters.Bidirectional\">Bidirectional</a> converter allow.
The rest appears as <code>meter.PShortfall</code>. Voltage, current and temperature limits come from the bank's cell record, and <a href=\"modelica://HESS.Stores.Protection\">Protection</a> tapers the current at them.</p>
<p>At all times <code>EStored(0) - EStored = EDelivered + ECellLoss + EConverterLoss</code>.</p>
</html>"));
end Store;
