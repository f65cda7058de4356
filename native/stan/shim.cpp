// The part of BridgeStan 2's C interface that CvInterop calls, over Stan 2.21. It serves the tests and the benchmark.
#include "shim.hpp"

#include <atomic>
#include <boost/algorithm/string/join.hpp>
#include <boost/property_tree/json_parser.hpp>
#include <chrono>
#include <cstring>
#include <stan/io/array_var_context.hpp>

using Eigen::VectorXd;
using Names = std::vector<std::string>;
using Shapes = std::vector<std::vector<size_t>>;
using Tree = boost::property_tree::ptree;

// stanc writes this function.
stan::model::model_base& new_model(stan::io::var_context& data, unsigned int seed, std::ostream* prints);

namespace {

std::atomic<long> nanoseconds_in_model{0};

// Runs some of the model's code, counts its time, and turns an exception into a status and a message.
template <typename Work>
int call(char** message, Work work) {
    auto start = std::chrono::steady_clock::now();
    int status = 0;
    try {
        work();
    } catch (const std::exception& error) {
        status = -1;
        if (message) {
            *message = strdup(error.what());
        }
    }
    nanoseconds_in_model += std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
    return status;
}

// A scalar, a vector or a matrix, which is all that our programs need. R lists a matrix column by column.
std::string dump_of(const Tree& value) {
    if (value.empty()) {
        return value.data();
    }
    const Tree& first_row = value.front().second;
    Names elements;
    if (first_row.empty()) {
        for (const auto& element : value) {
            elements.push_back(element.second.data());
        }
        return "c(" + boost::join(elements, ",") + ")";
    }
    for (size_t column = 0; column < first_row.size(); column++) {
        for (const auto& row : value) {
            elements.push_back(std::next(row.second.begin(), column)->second.data());
        }
    }
    std::string shape = std::to_string(value.size()) + "," + std::to_string(first_row.size());
    return "structure(c(" + boost::join(elements, ",") + "), .Dim = c(" + shape + "))";
}

// These headers read data in R's dump format only.
std::string json_to_dump(const std::string& json) {
    std::istringstream text(json.empty() ? "{}" : json);
    Tree variables;
    boost::property_tree::read_json(text, variables);
    std::string dump;
    for (const auto& variable : variables) {
        dump += variable.first + " <- " + dump_of(variable.second) + "\n";
    }
    return dump;
}

int count(const std::string& names) {
    return names.empty() ? 0 : 1 + std::count(names.begin(), names.end(), ',');
}

void describe(bs_model& model) {
    model.name = model.program->model_name();
    Names unconstrained;
    model.program->unconstrained_param_names(unconstrained, false, false);
    model.unconstrained_names = boost::join(unconstrained, ",");
    for (bool transformed : {false, true}) {
        for (bool generated : {false, true}) {
            Names names;
            model.program->constrained_param_names(names, transformed, generated);
            model.names[transformed][generated] = boost::join(names, ",");
        }
    }
}

}  // namespace

extern "C" {

int bs_major_version = 2;

bs_model* bs_model_construct(const char* json, unsigned int seed, char** message) {
    auto model = std::make_unique<bs_model>();
    int status = call(message, [&] {
        std::istringstream text(json_to_dump(json));
        stan::io::dump data(text);
        model->program.reset(&new_model(data, seed, &std::cerr));
        describe(*model);
    });
    return status == 0 ? model.release() : nullptr;
}

void bs_model_destruct(bs_model* model) { delete model; }

void bs_free_error_msg(char* message) { free(message); }

const char* bs_name(const bs_model* model) { return model->name.c_str(); }

const char* bs_model_info(const bs_model*) { return "Stan C++ Defines:\n\tSTAN_THREADS=true\n"; }

const char* bs_param_names(const bs_model* model, bool transformed, bool generated) {
    return model->names[transformed][generated].c_str();
}

const char* bs_param_unc_names(const bs_model* model) { return model->unconstrained_names.c_str(); }

boost::ecuyer1988* bs_rng_construct(unsigned int seed, char**) { return new boost::ecuyer1988(seed); }

void bs_rng_destruct(boost::ecuyer1988* random) { delete random; }

int bs_param_constrain(const bs_model* model, bool transformed, bool generated, const double* point, double* values,
                       boost::ecuyer1988* random, char** message) {
    return call(message, [&] {
        boost::ecuyer1988 unused;
        VectorXd unconstrained = VectorXd::Map(point, model->program->num_params_r());
        VectorXd result;
        model->program->write_array(random ? *random : unused, unconstrained, result, transformed, generated);
        VectorXd::Map(values, result.size()) = result;
    });
}

int bs_param_unconstrain(const bs_model* model, const double* parameters, double* point, char** message) {
    return call(message, [&] {
        Names variables;
        Shapes shapes;
        model->program->get_param_names(variables);
        model->program->get_dims(shapes);

        // The variables include transformed parameters and generated quantities, which are left at zero and not read.
        std::vector<double> values(parameters, parameters + count(model->names[false][false]));
        values.resize(count(model->names[true][true]));
        VectorXd result;
        model->program->transform_inits(stan::io::array_var_context(variables, values, shapes), result, &std::cerr);
        VectorXd::Map(point, result.size()) = result;
    });
}

int bs_log_density_gradient(const bs_model* model, bool drop_constants, bool jacobian, const double* point,
                            double* log_density, double* score, char** message) {
    return call(message, [&] {
        if (!drop_constants || !jacobian) {
            throw std::invalid_argument("The shim has only the log density that Stan samples from.");
        }
        prepare_thread();
        auto function = [&](Eigen::Matrix<stan::math::var, -1, 1> x) {
            return model->program->log_prob_propto_jacobian(x, &std::cerr);
        };
        VectorXd gradient;
        stan::math::gradient(function, VectorXd::Map(point, model->program->num_params_r()), *log_density, gradient);
        VectorXd::Map(score, gradient.size()) = gradient;
    });
}

// Not BridgeStan's: the time that all threads have spent in the functions above.
double shim_seconds_in_model() { return nanoseconds_in_model * 1e-9; }
}
