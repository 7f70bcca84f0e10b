#include <CLI/CLI.hpp>
#include <exception>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/files.hpp"
#include "cli/signals.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth::cli {
namespace {

void add_input_options(CLI::App& command, Options& options) {
  command
      .add_option("--spec", options.spec_files,
                  "A file that supplies the keys that a motor file leaves out")
      ->type_name("FILE")
      ->allow_extra_args(false);
  command
      .add_option("--set", options.settings, "Override one key, as in \"target.bandwidth=2 kHz\"")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

Exit run(int argc, char** argv) {
  CLI::App app("Designs a PMSM's discrete current loop: gains, sampling frequency and DC link.",
               "pmsm-synth");
  app.set_version_flag("--version", "pmsm-synth " + std::string(version()));
  app.require_subcommand(0, 1);
  app.footer(
      "Exit codes: 0 the design holds, 1 it does not or --check found a difference, 2 bad input or "
      "I/O.");
  Options options;
  std::string file;
  std::string schema_name;

  CLI::App& synthesize =
      *app.add_subcommand("synthesize", "Design one motor; write its reports, plots and header");
  synthesize.add_option("FILE", file, "The motor file, or - for standard input")->required();
  synthesize.add_option("-o,--output", options.output, "The folder to write to (default: out)")
      ->type_name("DIR");
  synthesize
      .add_option("--format", options.format, "Print this report alone; write files only with -o")
      ->check(CLI::IsMember({"json", "markdown"}));
  add_input_options(synthesize, options);

  CLI::App& header = *app.add_subcommand("header", "Generate the C header for one motor");
  header.add_option("FILE", file, "The motor file, or - for standard input")->required();
  header
      .add_option("-o,--output", options.output, "The header to write (default: standard output)")
      ->type_name("HEADER");
  header
      .add_option("--prefix", options.prefix, "The start of all names (default: the file's stem)")
      ->type_name("NAME");
  header.add_flag("--check", options.check, "Write nothing; exit 1 if the header would change");
  add_input_options(header, options);

  CLI::App& batch = *app.add_subcommand("batch", "Design every motor in some files and folders");
  batch.add_option("PATH", options.inputs, "Motor files, and folders to search for *.json")
      ->required();
  batch.add_option("-o,--output", options.output, "The folder to write to (default: out)")
      ->type_name("DIR");
  batch.add_option("-j,--jobs", options.jobs, "Threads (default: one for each core)")
      ->check(CLI::Range(1, 1024));
  batch.add_option("--junit", options.junit, "Also write the results as JUnit XML")
      ->type_name("FILE");
  batch.add_flag("--plots", options.plots, "Also write plots, HTML reports and an index page");
  batch.add_flag("--check", options.check,
                 "Write nothing but --junit; exit 1 if a file would change");
  add_input_options(batch, options);

  CLI::App& init = *app.add_subcommand("init", "Write a starter motor file");
  init.add_option("FILE", file, "A new file (default: standard output)");

  CLI::App& schema =
      *app.add_subcommand("schema", "Print the JSON Schema of a motor file or of a report");
  schema.add_option("KIND", schema_name)->required()->check(CLI::IsMember({"motor", "report"}));

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    print(text.str());
    return Exit::holds;
  } catch (const CLI::ParseError& error) {
    complain("pmsm-synth: " + printable(as_utf8(error.what())) +
             "\nRun \"pmsm-synth --help\" for the commands and options.\n");
    return Exit::error;
  }

  if (batch.parsed()) return run_batch(options);
  options.inputs = {file};
  if (synthesize.parsed()) return run_synthesize(options);
  if (header.parsed()) return run_header(options);
  if (init.parsed()) return run_init(options);
  if (schema.parsed()) {
    print(schema_name == "motor" ? motor_schema() : report_schema());
    return Exit::holds;
  }
  complain(app.help());
  return Exit::error;
}

}  // namespace
}  // namespace pmsm_synth::cli

int main(int argc, char** argv) {
  namespace cli = pmsm_synth::cli;
  try {
    cli::ignore_write_signals();
    return static_cast<int>(cli::run(argc, argv));
  } catch (const std::exception& error) {
    cli::complain(error.what());
    cli::complain("\n");
    return static_cast<int>(cli::Exit::error);
  }
}
