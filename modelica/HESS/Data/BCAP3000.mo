within HESS.Data;
record BCAP3000 "Maxwell BCAP3000: 3000 F, 2.7 V"
  extends HESS.Data.SeriesRCCell(
    C=3000, R=0.29e-3, vNominal=2.7, vMin=0, vMax=2.85,
    iDischargeMax=1900, iChargeMax=1900, iContinuous=210, tauContinuous=1920,
    TDischargeMin=233.15, TDischargeMax=338.15, TChargeMin=233.15, TChargeMax=338.15,
    RThermal=3.2, CThermal=600, activatedShare=0.1, TActivation=2300);
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>Capacitance, resistance, rated voltage, thermal resistance and the thermal time constant of about 1900 s: <a href=\"modelica://HESS.UsersGuide.References\">Kovaltchouk 2015</a>.
The highest voltage and current, the continuous current and the range of &minus;40 to 65 &deg;C: <a href=\"modelica://HESS.UsersGuide.References\">Maxwell K2</a>.
The continuous current is a thermal rating, so it is taken over the thermal time constant. The rise of the resistance in the cold, to 1.8 times at &minus;40 &deg;C, is assumed.</p>
</html>"));
end BCAP3000;
