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
algorithm
  x1 := xs[1];
  y := ys[1];
  for k in 2:size(xs, 1) loop
    x0 := x1;
    x1 := xs[k];
    if x > x0 and x <= x1 then
      y0 := ys[k - 1];
      y := y0 + (ys[k] - y0)/(x1 - x0)*(x - x0);
    end if;
  end for;
  if x > x1 then
    y := ys[size(xs, 1)];
  end if;
  annotation (Documentation(info="<html>
<p>Constant outside the table.</p>
<p>Each point is read once, and only the values of one segment, because OpenModelica's code is slow to index an array.</p>
</html>"));
end interpolate;
