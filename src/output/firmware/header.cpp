#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "analysis/simulation/self_test.hpp"
#include "output/firmware/header_parts.hpp"
#include "output/render/escape.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/report.hpp"

// The header is put together under the firmware source's own prefix, which is replaced at the end.
namespace pmsm_synth {
namespace {

/// Compilers need not take a longer string literal than 4095 characters.
constexpr std::size_t longest_name = 1000;

/// A field's type and value in C.
struct CField {
  std::string_view type;
  std::string value;
};

CField in_c(bool flag) { return {"int", flag ? "1" : "0"}; }

CField in_c(int count) { return {"int", std::to_string(count)}; }

CField in_c(float value) { return {"float", c_literal(value)}; }

CField in_c(const Coefficients::Series& series) {
  std::vector<std::string> terms;
  std::ranges::transform(series, std::back_inserter(terms), c_literal);
  return {"pmsm_series", fmt::format("{{{}, {{{}}}}}", terms.size(), fmt::join(terms, ", "))};
}

CField in_c(const Coefficients::MatrixSeries& entries) {
  constexpr std::array names{"dd", "qd", "dq", "qq"};
  std::string text;
  for (std::size_t k = 0; k < entries.size() && !entries.at(k).empty(); ++k)
    text += fmt::format("\n        /* {} */ {},", names.at(k), in_c(entries.at(k)).value);
  return {"pmsm_matrix_fit", "{{" + text + "\n    }}"};
}

/// The type `pmsm_model`, and this design's value of it.
std::string model_text(const Coefficients& coefficients) {
  std::string members;
  std::string values;
  coefficients.for_each_field([&](const char* name, const auto& value, const char* comment) {
    const CField field = in_c(value);
    members += fmt::format("  {:<29} /* {} */\n", fmt::format("{} {};", field.type, name), comment);
    values += fmt::format("    /* {} */ {},\n", name, field.value);
  });
  return fmt::format(R"(/* The constants that a design needs. */
typedef struct {{
{}}} pmsm_model;

/* This design's constants. */
static const pmsm_model pmsm_design = {{
{}}};
)",
                     members, values);
}

}  // namespace

bool is_identifier(std::string_view text) {
  return !text.empty() && is_letter(text.front()) &&
         std::ranges::all_of(text, [](char c) { return c == '_' || is_alphanumeric(c); });
}

std::string identifier_from(std::string_view stem) {
  std::string name;
  for (const char c : stem) {
    if (is_alphanumeric(c)) {
      name += c;
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  if (name.ends_with('_')) name.pop_back();
  if (name.empty()) return "motor";
  return is_letter(name.front()) ? name : "motor_" + name;
}

std::string c_header(const Report& report, std::string_view prefix) {
  if (!is_identifier(prefix))
    throw std::invalid_argument("a header's prefix must be an identifier");
  if (!report.passed()) throw std::invalid_argument("a design that fails has no header");
  std::string lower(prefix);
  if (!lower.ends_with('_')) lower += '_';
  const auto prefixed = [&](const std::string& text) {
    return replaced(replaced(text, "PMSM_", uppered(lower)), "pmsm_", lower);
  };
  const Coefficients coefficients =
      with_compensation(report.evaluation.coefficients.value(), report.design());

  // The guard holds the hash and the prefix as it is spelled, so that only this very header is
  // skipped. Another whose macros have the same names would take them over, with a mere warning.
  const std::string opening = fmt::format(
      R"({0}#ifndef pmsm_H_{2}
#define pmsm_H_{2}

#ifdef PMSM_INPUT_HASH
#error "Another header has defined the PMSM_ macros. Prefixes must differ by more than their case."
#endif

#define PMSM_INPUT_HASH "{1}" /* of the input as understood; the reports hold it too */
#define PMSM_NAME )",
      opening_comment(report.evaluation), report.input_hash, uppered(report.input_hash));
  return prefixed(opening) + c_string(report.name.substr(0, longest_name)) +
         prefixed(fmt::format("\n{}\n{}#endif\n", design_macros(report.design(), coefficients),
                              firmware_code(coefficients, model_text(coefficients),
                                            self_test_samples(report.design(), coefficients))));
}

}  // namespace pmsm_synth
