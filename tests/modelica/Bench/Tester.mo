within Bench;
model Tester "A bare bank under a given current"
  replaceable model Bank = HESS.Supercapacitors.SeriesRC constrainedby HESS.BaseClasses.PartialBank;
  HESS.Interfaces.RealInput i(start=0);
  Bank bank;
  HESS.Electrical.CurrentLoad load;
  HESS.Electrical.Ground ground;
equation
  connect(i, load.i);
  connect(bank.p, load.p);
  connect(bank.n, load.n);
  connect(bank.n, ground.p);
end Tester;
