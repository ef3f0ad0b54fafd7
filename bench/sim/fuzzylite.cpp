/* fuzzylite.cpp: a controller's tables in libfuzzylite, as its users would set them up. */
#include <fl/Headers.h>
#include <jansson.h>

#include <string>

extern "C" {
#include "bench/sim/peers.h"
}

static fl::InputVariable *make_input(const sp_input &input, const char *name)
{
    auto *variable = new fl::InputVariable(name);
    variable->addTerm(new fl::Ramp(input.sets[0], input.falls[1], input.falls[0]));
    variable->addTerm(
        new fl::Triangle(input.sets[1], input.triangle[0], input.triangle[1], input.triangle[2]));
    variable->addTerm(new fl::Ramp(input.sets[2], input.rises[0], input.rises[1]));
    return variable;
}

static fl::OutputVariable *make_output(const sp_table &table)
{
    auto *variable = new fl::OutputVariable(table.name);
    variable->setAggregation(new fl::Maximum);
    variable->setDefuzzifier(new fl::WeightedAverage("TakagiSugeno"));
    for (int level = 0; level < table.level_count; level++) {
        variable->addTerm(new fl::Constant(table.levels[level], table.values[level]));
    }
    return variable;
}

static void add_table(fl::Engine &engine, const sp_controller &controller, const sp_table &table,
                      const uint8_t *levels)
{
    engine.addOutputVariable(make_output(table));
    auto *block = new fl::RuleBlock(table.name);
    block->setConjunction(new fl::Minimum);
    block->setActivation(new fl::General);
    for (int rule = 0; rule < SP_TABLE_RULES; rule++) {
        std::string text = std::string("if ") + sp_sense_names[table.rows] + " is " +
                           controller.inputs[table.rows].sets[rule / SP_SETS] + " and " +
                           sp_sense_names[table.columns] + " is " +
                           controller.inputs[table.columns].sets[rule % SP_SETS] + " then " +
                           table.name + " is " + table.levels[levels[rule]];
        block->addRule(fl::Rule::parse(text, &engine));
    }
    engine.addRuleBlock(block);
}

double sp_fuzzylite(const sp_controller *controller, const sp_chromosome *rules, size_t count,
                    const double (*points)[SP_SENSES], double *sums)
{
    fl::Engine engine;
    fl::InputVariable *inputs[SP_SENSES] = {};
    for (int sense = 0; sense < SP_SENSES; sense++) {
        if (controller->inputs[sense].defined) {
            inputs[sense] = make_input(controller->inputs[sense], sp_sense_names[sense]);
            engine.addInputVariable(inputs[sense]);
        }
    }
    for (size_t i = 0; i < static_cast<size_t>(controller->table_count); i++) {
        add_table(engine, *controller, controller->tables[i], &rules->levels[i * SP_TABLE_RULES]);
    }

    double began_s = sp_cpu_s();
    for (size_t i = 0; i < count; i++) {
        for (int sense = 0; sense < SP_SENSES; sense++) {
            if (inputs[sense] != nullptr) {
                inputs[sense]->setValue(points[i][sense]);
            }
        }
        engine.process();
        sums[i] = 0;
        for (const fl::OutputVariable *output : engine.outputVariables()) {
            sums[i] += output->getValue();
        }
    }
    return sp_cpu_s() - began_s;
}
