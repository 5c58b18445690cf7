/* The binary layout of OSDI 0.3, through which ngspice loads a device. Only the order and the types
 * of the fields are the interface's; offsets count bytes from the start of an instance. */

#define EXPORTED __attribute__((visibility("default")))
#define NO_OFFSET UINT32_MAX

enum {
    ENTRY_IS_RESISTIVE = 4,
    ENTRY_IS_REACTIVE = 8,
    PARAMETER_OF_INSTANCE = 1 << 30,
    RESULT_IS_FATAL = 2,
};

/* The simulator's options. A null name ends each list. */
typedef struct {
    const char **names;
    const double *values;
    const char **text_names, **texts;
} Options;

typedef struct {
    Options options;
    double time; /* zero outside a transient */
    const double *solution;
    double *old_states, *new_states;
    uint32_t flags;
} Iteration;

typedef struct {
    uint32_t flags, error_count;
    void *errors;
} SetupResult;

typedef struct {
    const char *name, *unit, *residual_unit;
    uint32_t resistive_residual, reactive_residual, resistive_limit, reactive_limit;
    bool is_current;
} Node;

typedef struct {
    uint32_t row, column, imaginary_pointer, flags;
} MatrixEntry;

typedef struct {
    const char *const *names;
    uint32_t alias_count;
    const char *description, *unit;
    uint32_t flags, array_length;
} Parameter;

typedef void LoadVector(void *instance, void *model, double *vector);
typedef void LoadMatrix(void *instance, void *model, double factor);

typedef struct {
    const char *name;
    uint32_t node_count, terminal_count;
    const Node *nodes;
    uint32_t entry_count;
    const MatrixEntry *entries;
    uint32_t collapsible_count;
    const void *collapsible;
    uint32_t collapsed_offset;
    const void *noise_sources;
    uint32_t noise_source_count;
    uint32_t parameter_count, instance_parameter_count, result_count;
    const Parameter *parameters;
    uint32_t node_numbers_offset, real_pointers_offset;
    uint32_t state_count, state_numbers_offset;
    uint32_t step_bound_offset;
    uint32_t instance_size, model_size;

    void *(*access)(void *instance, void *model, uint32_t parameter, uint32_t flags);
    void (*set_up_model)(void *handle, void *model, const Options *, SetupResult *);
    void (*set_up_instance)(void *handle, void *instance, void *model, double kelvin,
                            uint32_t terminal_count, const Options *, SetupResult *);
    uint32_t (*evaluate)(void *handle, void *instance, void *model, const Iteration *);
    void (*load_noise)(void *instance, void *model, double hertz, double *densities);
    LoadVector *load_resistive_residual, *load_reactive_residual;
    LoadVector *load_resistive_limit, *load_reactive_limit;
    void (*load_dc_sources)(void *instance, void *model, double *sources, double *solution);
    void (*load_transient_sources)(void *instance, void *model, double *sources, double *solution,
                                   double rate);
    void (*load_dc_matrix)(void *instance, void *model);
    LoadMatrix *load_reactive_matrix, *load_transient_matrix;
} Descriptor;
