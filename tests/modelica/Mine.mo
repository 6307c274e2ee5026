package Mine "A user's models, all in one file"
  model Leaky "A supercapacitor that also leaks"
    extends HESS.BaseClasses.PartialSupercapacitor(
      vCellNominal=2.7, vCellMin=0, vCellMax=2.85, iCellDischargeMax=1900, iCellChargeMax=1900, RThermal=3.2, CThermal=600,
      ECellRated=C*2.7^2/2, RCell=0);
    parameter Real C = 3000;
    parameter Real RLeak = 1e9;
  initial equation
    vC = 2.7*sqrt(socStart);
  equation
    C*der(vC) = -iCell - vC/RLeak;
    ECell = C*vC^2/2;
    PCellLoss = vC^2/RLeak;
    soc = ECell/ECellRated;
  end Leaky;

  model Plant "The library's plant with that bank"
    extends HESS.Plants.SupercapacitorOnly(redeclare model SupercapacitorBank = Mine.Leaky);
  end Plant;

  model Pulse "Power in megawatts"
    parameter Real peak(unit="MW") = 1;
    output Real P(unit="MW") = peak*sin(time/10)^2;
  end Pulse;
end Mine;
