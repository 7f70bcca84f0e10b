#pragma once

#include "output/render/json_writer.hpp"
#include "pmsm_synth/model/check.hpp"

namespace pmsm_synth {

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
