#pragma once

#include <string>

#include "output/render/json_writer.hpp"
#include "pmsm_synth/model/check.hpp"
#include "pmsm_synth/model/specification.hpp"

// The parts that several JSON outputs share. The input's hash is made from its description, so a
// new key may appear there only where the file uses it.
namespace pmsm_synth {

/// All but the tolerances and the joint, which share objects with their results.
void describe_specification(JsonWriter& out, const Specification& spec);
void describe_spreads(JsonWriter& out, const Tolerance& tolerance);
void describe_joint_input(JsonWriter& out, const Joint& joint);

/// All of it, on one line.
std::string specification_json(const Specification& spec);

/// One check, in the report of a design or of an audit.
inline void describe_check(JsonWriter& out, const Check& check) {
  out.text("name", check.name, "stable identifier");
  out.flag("passed", check.passed(), "whether the value is within the limit");
  out.nullable("value", check.value, "null if it is not finite");
  out.nullable("limit", check.limit, "null if nothing can meet it");
  out.text("kind", check.kind == at_most ? "at_most" : "at_least", "at_most or at_least");
  out.text("unit", check.unit, "of the value and the limit");
  out.text("meaning", check.meaning, "what the value is");
}

}  // namespace pmsm_synth
