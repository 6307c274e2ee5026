within HESS.Functions;
function interpolate "Linear interpolation in a table"
  extends HESS.Icons.Function;
  input Real x "Abscissa";
  input Real xs[:] "Rising table points";
  input Real ys[size(xs, 1)] "Values at the points";
  output Real y "Value at x";
protected
  Real x0 "Start of a segment";
  Real x1 "Its end";
  Real y0 "Value at its start";
  Real y1 "Value at its end";
algorithm
  x1 := xs[1];
  y1 := ys[1];
  y := y1;
  for k in 2:size(xs, 1) loop
    x0 := x1;
    y0 := y1;
    x1 := xs[k];
    y1 := ys[k];
    if x > x0 then
      y := y0 + (y1 - y0)/(x1 - x0)*(x - x0);
    end if;
  end for;
  if x > x1 then
    y := y1;
  end if;
  annotation (Documentation(info="<html>
<p>Constant outside the table.</p>
<p>Each element is read once, because OpenModelica's code is slow to index an array.</p>
</html>"));
end interpolate;
