// Usage: double UNTIL_MS [TIME_MS PORT VALUE]... < model.ma
#include "model_atomics.cpp"

static std::map<std::string, Atomic *> parts;

static void route(const std::string &source, const value_ptr &numbers) {
    const std::vector<std::string> &links = sections["top"]["link"];
    for (std::size_t at = 0; at < links.size(); at += 2) {
        if (links[at] != source) continue;
        const std::string &to = links[at + 1];
        std::size_t mark = to.find('@');
        if (mark == std::string::npos) {
            std::cout << devsmith::show(clock_ms / 1000.0) << ',' << to << ',' << devsmith::show(numbers->at(0)) << '\n';
            continue;
        }
        ExternalMessage *message = new ExternalMessage;
        message->to.label = to.substr(0, mark);
        message->numbers = numbers;
        parts.at(to.substr(mark + 1))->inbox.push_back(message);
    }
}

void Atomic::sendOutput(const VTime &, const Port &port, const Tuple<Real> &value) {
    value_ptr numbers = std::make_shared<std::vector<double>>();
    for (const Real &item : value.items) numbers->push_back(item.value());
    route(port.name() + "@" + instance, numbers);
}

int main(int count, char **arguments) {
    std::string section;
    for (std::string line, key, word; std::getline(std::cin, line);) {
        std::istringstream words(line);
        if (!(words >> key)) continue;
        if (key[0] == '[') section = key.substr(1, key.size() - 2);
        for (words >> word; words >> word;) sections[section][key].push_back(word);
    }
    ParallelModelAdmin admin;
    register_atomics_on(admin);
    std::vector<Atomic *> listed;
    for (const std::string &word : sections["top"]["components"]) {
        std::string name = word.substr(0, word.find('@'));
        listed.push_back(parts[name] = admin.classes.at(word.substr(name.size() + 1))(name));
        listed.back()->initFunction();
    }
    for (int event = 2;;) {
        clock_ms = event < count ? std::atoll(arguments[event]) : INT64_MAX;
        for (Atomic *part : listed) if (part->due >= 0) clock_ms = std::min(clock_ms, part->due);
        if (clock_ms > std::atoll(arguments[1])) return 0;
        for (; event < count && std::atoll(arguments[event]) == clock_ms; event += 3) {
            route(arguments[event + 1], std::make_shared<std::vector<double>>(1, std::atof(arguments[event + 2])));
        }
        for (Atomic *part : listed) if (part->due == clock_ms) part->outputFunction(CollectMessage());
        for (Atomic *part : listed) {
            if (part->due == clock_ms && part->inbox.empty()) part->internalFunction(InternalMessage());
            else if (part->due == clock_ms) part->confluentFunction(InternalMessage(), part->inbox);
            else if (!part->inbox.empty()) part->externalFunction(part->inbox);
            part->inbox.clear();
        }
    }
}
