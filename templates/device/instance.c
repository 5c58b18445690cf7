/* What ngspice calls. The terminals are each port's waves in volts, and the equations b - S a = 0.
 * The subcircuit joins the waves to the pins. */

/* Terminal number kind * PORTS + port. */
enum { INCIDENT, REFLECTED, NODE_KINDS };

/* The matrix entries are those of S, column by column, the diagonal for b, and some that stay 0. */
enum { S_ENTRIES = PORTS * PORTS, ENTRIES = S_ENTRIES + 2 * PORTS };

/* ngspice allocates this, filled with zeros. Nothing else is written to, so threads are safe. */
typedef struct {
    uint32_t nodes[NODE_KINDS][PORTS];
    double *real[ENTRIES], *imaginary[S_ENTRIES];
    double multiplier, step_bound;
    bool is_predicted, is_euler;

    const Kernels *kernels;
    /* The last accepted time and the one on trial, with the last iterate there. */
    double accepted, trial, incident[PORTS];
    Signals signals;
    StepControl control;
    Gains at_dc, in_phase, quadrature;
    /* It lies in `room`, since ngspice does not align an instance as widely as vectors need. */
    Convolution *convolution;
    char room[sizeof(Convolution) + _Alignof(Convolution)];
} Instance;

/* ngspice's own defaults, for versions that do not pass these options on. */
static const double DEFAULT_RELTOL = 1e-3, DEFAULT_VNTOL = 1e-6;

static double option(const Options *options, const char *name, double otherwise) {
    for (int k = 0; options->names[k]; k++)
        if (!strcmp(options->names[k], name) && options->values[k] > 0) return options->values[k];
    return otherwise;
}

/* The only parameter is m, which ngspice expects. It changes no wave, and so is not used. */
static void *access_parameter(void *instance, void *model, uint32_t parameter, uint32_t flags) {
    Instance *self = instance;
    return self && !parameter ? &self->multiplier : NULL;
}

static void set_up_model(void *handle, void *model, const Options *options, SetupResult *result) {
    *result = (SetupResult){0, 0, NULL};
}

/* This leaves the states alone: `alter` calls it in the middle of a run. */
static void set_up_instance(void *handle, void *instance, void *model, double kelvin,
                            uint32_t terminal_count, const Options *options, SetupResult *result) {
    Instance *self = instance;
    *result = (SetupResult){0, 0, NULL};
    self->control.reltol = option(options, "reltol", DEFAULT_RELTOL);
    self->control.vntol = option(options, "vntol", DEFAULT_VNTOL);
    if (self->kernels) return;
    self->convolution = (Convolution *)(self->room + -(uintptr_t)self->room % _Alignof(Convolution));
    self->kernels = best_kernels();
    self->kernels->respond(0, self->at_dc, self->quadrature);
}

static void read_iterate(Instance *self, const double *solution) {
    for (int port = 0; port < PORTS; port++) {
        double a = solution[self->nodes[INCIDENT][port]], b = solution[self->nodes[REFLECTED][port]];
        self->incident[port] = a;
        self->signals.of[VOLTAGES][port] = a + b;
        self->signals.of[CURRENTS][port] = a - b;
    }
}

static bool accept_trial(Instance *self) {
    if (self->trial == 0) {
        settle(self->convolution);
        read_taps(self->convolution, self->incident, self->signals.of[VOLTAGES] + PORTS);
        start_control(&self->control, &self->signals);
    } else {
        accept_signals(&self->control, &self->signals, self->trial, self->trial - self->accepted);
    }
    self->accepted = self->trial;
    return self->kernels->accept(self->convolution, self->trial, self->incident);
}

/* ngspice never says whether a step stood. It did if the next time is later, and its solution is
 * then the last iterate that was seen here. Every run, even with uic, starts with a call at 0. */
static uint32_t evaluate(void *handle, void *instance, void *model, const Iteration *iteration) {
    Instance *self = instance;
    double time = iteration->time;
    if (time > self->trial && !accept_trial(self)) {
        self->trial = 0;
        return RESULT_IS_FATAL;
    }
    self->is_predicted &= time == self->trial;
    self->trial = time;
    read_iterate(self, iteration->solution);
    self->step_bound = INFINITY;
    if (!self->is_predicted) return 0; /* the first iterate is only the last step's solution */
    read_taps(self->convolution, self->incident, self->signals.of[VOLTAGES] + PORTS);
    self->step_bound = step_bound(&self->control, &self->signals, time - self->accepted,
                                  self->is_euler);
    return 0;
}

static void load_matrix(Instance *self, Gains gains) {
    double **entry = self->real;
    for (int column = 0; column < PORTS; column++)
        for (int row = 0; row < PORTS; row++) **entry++ -= gains[column][row];
    for (int port = 0; port < PORTS; port++) **entry++ += 1;
}

static void load_dc_matrix(void *instance, void *model) {
    Instance *self = instance;
    load_matrix(self, self->at_dc);
}

/* In AC analysis this follows `load_dc_matrix`, and adds whatever makes that S(j omega). */
static void load_reactive_matrix(void *instance, void *model, double omega) {
    Instance *self = instance;
    self->kernels->respond(omega, self->in_phase, self->quadrature);
    for (int column = 0, entry = 0; column < PORTS; column++) {
        for (int row = 0; row < PORTS; row++, entry++) {
            *self->real[entry] -= self->in_phase[column][row] - self->at_dc[column][row];
            *self->imaginary[entry] -= self->quadrature[column][row];
        }
    }
}

/* The step is worked out here and not in `evaluate`, which is not told the simulator's method. */
static void predict_once(Instance *self, double rate) {
    if (self->is_predicted) return;
    Step step = step_of(self->trial - self->accepted, self->control.last_length, rate);
    self->kernels->predict(self->convolution, step, self->trial);
    self->is_predicted = true;
    self->is_euler = is_backward_euler(step.length, rate);
}

/* ngspice's last resort for an operating point is a transient whose time stays at 0. */
static void load_transient_matrix(void *instance, void *model, double rate) {
    Instance *self = instance;
    if (self->trial > 0) predict_once(self, rate);
    load_matrix(self, self->trial > 0 ? self->convolution->rule->gains : self->at_dc);
}

static void load_transient_sources(void *instance, void *model, double *sources, double *solution,
                                   double rate) {
    Instance *self = instance;
    if (self->trial == 0) return;
    predict_once(self, rate);
    for (int port = 0; port < PORTS; port++)
        sources[self->nodes[REFLECTED][port]] += self->convolution->history[port];
}

/* The device is linear and silent: it has no sources at DC, no limiting and no noise. */
static void load_dc_sources(void *instance, void *model, double *sources, double *solution) {}

static void load_noise(void *instance, void *model, double hertz, double *densities) {}
