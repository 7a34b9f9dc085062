package assignments_test

// An outcome is how far an answer gets.
type outcome string

const (
	failsVisible outcome = "fails the visible check"
	failsHidden  outcome = "fails a hidden check"
	passes       outcome = "passes"
)

// A variant is a worked solution with one piece of text replaced, and what its student is told.
type variant struct {
	task, old, new string
	outcome        outcome
	hint           string
}

// variants holds typical slips, at least one for every task, and some other right answers.
var variants = []variant{
	{"sangotola-field", "p.theta+p.delta1+", "p.theta+", failsVisible, "I2 ignores delta1: a term or a factor is " +
		"missing.\n  The other parts are right"},
	{"sangotola-field", "+ p.theta*x.I2", "- p.theta*x.I2", failsVisible, "I3 moves the wrong way with I2 and theta"},
	{"sangotola-field", "p.gamma1*x.I1", "p.alpha1*x.I1", failsVisible, "R uses alpha1 where it should not, and " +
		"ignores gamma1"},
	{"sangotola-bound", "limit + (start-limit)*math.Exp(-p.mu*t)", "min(start, limit + " +
		"(start-limit)*math.Exp(-p.mu*t))", failsHidden, "ignores"},
	{"sangotola-bound", "(start-limit)*", "start*", failsVisible, "off by an amount that changes with Lambda, " +
		"mu and t"},
	{"sangotola-leaks", "f(x)[i] < 0", "f(x)[i] <= 0", failsVisible, "is a rate of zero a leak?"},
	{"sangotola-leaks", "x[i] == 0 && ", "", failsVisible, "cannot go negative"},
	{"sangotola-leaks", "x[i] == 0 && ", "corner == 1<<n-1-1<<i && ", failsVisible, "misses a compartment"},
	{"sangotola-leaks", "x[i] == 0 && ", "corner > 0 && x[i] == 0 && ", failsHidden, "only one corner"},
	{"sangotola-endemic", "p.gamma3*resistant", "resistant", failsVisible, "the rate of change of R is not zero"},
	{"sangotola-endemic", "}, I1 > 0", "}, true", failsVisible, "gives a result where none exists"},
	{
		"sangotola-cure", "max(0, leave-p.alpha1-p.alpha2-p.mu)", "0*leave + 1.03", failsVisible,
		"same number whatever the arguments",
	},
	{"sangotola-cure", "max(0, leave", "(leave", failsHidden, "dies out anyway"},

	{"viriyapong-matrices", "0, -p.p,", "0, p.p,", failsVisible, "V[0][2] has the wrong sign"},
	{
		"viriyapong-matrices", "p.Lambda / p.mu}}", "p.Lambda / p.mu, p.p}}", failsVisible,
		"F[0][2] has a term that does not belong",
	},
	{"viriyapong-r0", " - p.alpha*(1-p.epsilon)*p.p/(p.p+p.m+p.mu)", "", failsVisible, "ignores m and p"},
	{"viriyapong-jacobian", "{0, 0, p.theta,", "{0, 0, 0,", failsVisible, "Entry [4][2] is always zero"},
	{
		"viriyapong-stable", "rows[k] -= rows[0] * rows[k+1] / rows[1]", "", failsVisible,
		"Positive coefficients are necessary",
	},
	{"viriyapong-stable", "rows[1]/a[0] <= 0", "rows[1] <= 0", failsHidden, "sign of every coefficient"},
	{"viriyapong-stable", "<= 0", "< 0", failsHidden, "imaginary axis"},
	{"viriyapong-index", "(2 * h * f(v))", "(h * f(v))", failsVisible, "constant factor"},
	{"viriyapong-index", "f(v*(1-h))) / (2 * h", "f(v)) / (h", failsVisible, "It is close"},
	{
		"viriyapong-index", "(f(v*(1+h)) - f(v*(1-h))) / (2 * h * f(v))", "v * (f(v+h/10) - f(v-h/10)) / (h / 5 " +
			"* f(v))", failsHidden, "one size of v",
	},
	{"viriyapong-index", "1e-5", "1e-6", passes, ""},

	{"kamalia-hamiltonian", "l.s*(1-x.s)", "-l.s*x.s", failsVisible, "the costate of s and mu"},
	{"kamalia-adjoint", "-p.omega1 +", "p.omega1 +", failsVisible, "e moves the wrong way with omega1"},
	{"kamalia-law", "(2 * p.omega_u)", "p.omega_u", failsVisible, "two bounds"},
	{"kamalia-law", "min(1, max(0, vertex))", "max(0, vertex)", failsVisible, "two bounds"},
	{"kamalia-law", "(p.gamma1 - p.gamma0)", "math.Abs(p.gamma1-p.gamma0)", failsHidden, "wrong in"},
	{"kamalia-rk4", "along(y, k2, h/2)", "along(y, k1, h/2)", failsVisible, "order is about 2"},
	{"kamalia-rk4", "f(t+h, ", "f(t, ", failsVisible, "time of each stage"},
	{"kamalia-rk4", "slices.Clone(from)", "from", failsVisible, "changes the slice y"},
	{"kamalia-sweep", "l[k+1], -h)", "l[k+1], h)", failsVisible, "direction"},
	{"kamalia-sweep", "range 500", "range 3", failsVisible, "from the optimum"},
	{"kamalia-sweep", "0.5, math.Inf(1)", "1.0, math.Inf(1)", passes, ""},
	{"kamalia-sweep", "0.5, math.Inf(1)", "0.1, math.Inf(1)", passes, ""},
	{"kamalia-sweep", "move *= 0.7", "move *= 0.5", passes, ""},
	{"kamalia-sweep", "+= move * difference", "+= difference", failsVisible, "shorten the move"},
	{"kamalia-sweep", "+= move * difference", "+= difference / 2", passes, ""},

	{"ogunyale-step", "p.b*onset*x.E, p.q+", "p.b*onset*x.E, p.r+", failsVisible, "I2 uses r where it should not, " +
		"and ignores q"},
	{"ogunyale-step", "waning*x.R, force)", "waning*x.R, force*x.S/x.S)", failsHidden, "S is NaN"},
	{"ogunyale-outcome", "math.Exp(-discount*t[j])", "1", failsVisible, "cost ignores discount"},
	{"ogunyale-outcome", "c.K4*c.K4) / 2", "c.K4*c.K4)", failsVisible, "cost is off by a constant factor"},
	{"ogunyale-gap", "+p.rho*x.R*(l.S-l.R)", "", failsVisible, "rho"},
	{
		"ogunyale-frontier", "append(ratios, lowest)", "append(ratios, cost[next]/effect[next])", failsVisible,
		"The options are right",
	},
	{"ogunyale-frontier", "ratio < lowest", "(next < 0 || cost[j] < cost[next])", failsVisible, "a mix of two others"},
	{"ogunyale-frontier", " || cost[j] == cost[at] && effect[j] > effect[at]", "", failsHidden, "beats outright"},
	{
		"ogunyale-uncertainty", "slices.Max(means)", "means[slices.Index(chances, slices.Max(chances))]", failsVisible,
		"likeliest winner",
	},
	{"ogunyale-uncertainty", "(draws * float64(len(winners)))", "draws", failsHidden, "add up to"},

	{"otoo-disease-free", "(1-returns)", "(1-0*returns)", failsVisible, "S ignores sigma and theta"},
	{"otoo-disease-free", "(1-p.alpha)*p.M > 0", "p.alpha < 1", failsHidden, "no result where one exists"},
	{"otoo-vaccination", "/(1-returns)", "/(1-0*returns)", failsVisible, "ignores sigma and theta"},
	{
		"otoo-counterexample", "0.5 + 1.5*random.Float64()", "1.5 + 0*random.Float64()", failsVisible,
		"equal in the table",
	},
	{"otoo-counterexample", "1e-9*right(point)", "0", failsVisible, "only rearranged"},
	{"otoo-counterexample", "1e-9*right(point)", "1e-9", failsHidden, "very large or very small"},
	{"otoo-adjoints", "[j]+slope", "[j]-slope", failsVisible, "accuses an equation that is right"},
	{"otoo-adjoints", "20*random.Float64()-10", "1", failsVisible, "hide a wrong index"},
	{"otoo-adjoints", "> 1e-4", "> 0.1", failsHidden, "loose tolerance"},
	{"otoo-endemic", "leave*p.beta-c*back", "leave*p.beta", failsVisible, "the rate of change of I is not zero"},
}
