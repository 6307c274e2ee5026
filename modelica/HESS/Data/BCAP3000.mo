within HESS.Data;
record BCAP3000 "Maxwell BCAP3000: 3000 F, 2.7 V"
  extends HESS.Data.SeriesRCCell(
    C=3000, R=0.29e-3, vNominal=2.7, vMin=0, vMax=2.85,
    iDischargeMax=1900, iChargeMax=1900, RThermal=3.2, CThermal=600);
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>Capacitance, resistance, rated voltage, thermal resistance and the thermal time constant of about 1900 s: <a href=\"modelica://HESS.UsersGuide.References\">Kovaltchouk 2015</a>.
The surge voltage and the peak current are assumed. The peak current is no continuous rating: watch the temperature.</p>
</html>"));
end BCAP3000;
