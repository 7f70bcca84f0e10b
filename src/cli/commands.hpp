#pragma once

#include <optional>
#include <string>
#include <vector>

namespace pmsm_synth::cli {

/// From best to worst.
enum class Exit { holds = 0, fails = 1, error = 2 };

/// The command line. Each command reads the options that it offers.
struct Options {
  std::vector<std::string> inputs;
  std::optional<std::string> output;
  std::vector<std::string> spec_files;
  std::vector<std::string> settings;
  std::vector<std::string> columns;
  std::optional<std::string> format;
  std::optional<std::string> prefix;
  std::optional<std::string> junit;
  std::optional<std::string> reference;
  std::optional<std::string> against;
  std::optional<int> axis;
  std::string firmware;  ///< to export for; empty for the file's own
  unsigned jobs = 0;     ///< 0 for one to a core
  bool audit = false;
  bool check = false;
  bool plots = false;
  bool strict = false;
  bool verbose = false;
};

// Each throws for bad input and for an I/O error.
Exit run_synthesize(const Options& options);
Exit run_header(const Options& options);
Exit run_probe(const Options& options);
Exit run_batch(const Options& options);
Exit run_audit(const Options& options);
Exit run_identify(const Options& options);
Exit run_import(const Options& options);
Exit run_export(const Options& options);
Exit run_init(const Options& options);

}  // namespace pmsm_synth::cli
