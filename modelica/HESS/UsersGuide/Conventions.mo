within HESS.UsersGuide;
class Conventions "Signs, units and rules for new models"
  extends HESS.Icons.Information;
  annotation (Documentation(info="<html>
<ul>
<li>Storage power and current are <b>positive when the store discharges</b>. Grid power is positive when it is exported.
Only pin currents follow the Modelica rule, positive into the component.</li>
<li>All values are SI, charge included (1 Ah is 3600 C).</li>
<li>A supercapacitor's state of charge is a share of its rated <b>energy</b>, so half the voltage is about 0.25.
A battery's is a share of its rated <b>charge</b>.</li>
<li>The library needs no other library. Its pins and signal connectors have the variables of the
Modelica Standard Library's, so the two can be wired together.</li>
<li>In a diagram a solid line is a connection. A dashed line only pictures an equation or a modifier of the text, and does not follow a part that is moved.</li>
<li>A name's text box has no width, so that it is not cut off at any zoom.</li>
<li>Models are free of events and of index 1, which the embedded compiler of pyhess requires.
Wrap a comparison of variables in <code>noEvent</code> and keep its branches continuous.</li>
<li>Each bank gives its stored energy in closed form and its losses separately, so the energy balance is a real check.</li>
</ul>
</html>"));
end Conventions;
