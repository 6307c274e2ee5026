within HESS.Functions;
function saturate "Limit a value, with rounded corners"
  extends HESS.Icons.Function;
  input Real x "Value";
  input Real lower "Lower limit, at most 0";
  input Real upper "Upper limit, at least 0";
  input Real knee "Half width of a corner, as a share of its limit";
  output Real y "Limited value";
protected
  Real limit "Size of the limit on the side of x";
  Real excess "How far x is into the corner";
algorithm
  limit := if x > 0 then upper else -lower;
  excess := min(max(abs(x) - (1 - knee)*limit, 0), 2*knee*limit);
  // The second form holds everywhere. With the first, a processor need not wait for a limit that does not act.
  y := if abs(x) <= (1 - knee)*limit then x
    else sign(x)*(min(abs(x), (1 + knee)*limit) - excess^2/max(4*knee*limit, 1e-100));
  annotation (Documentation(info="<html>
<p>Equal to x up to (1 &minus; knee) of the limit and to the limit from (1 + knee) of it. A parabola joins the two with a continuous slope.</p>
</html>"));
end saturate;
