// A stand-in for CD++ 4: as much of its interface as generated code uses, and a parallel DEVS
// loop over a model whose atomics are all parts of [top].
#pragma once
#include <cmath>
#include <deque>
#include <functional>
#include <iostream>
#include <map>
#include <memory>
#include <string>
#include <vector>

struct MException { std::string cause; MException(const std::string &cause) : cause(cause) {} };
struct Real;
typedef std::shared_ptr<std::vector<double>> value_ptr;
struct Real {
    double number;
    Real(double number) : number(number) {}
    double value() const { return number; }
    static Real from_value(const value_ptr &value) { return value->at(0); }
};
template <class T> struct Tuple {
    std::vector<T> items;
    Tuple(const std::vector<T> *items) : items(*items) {}
    int size() const { return items.size(); }
    const T &operator[](int at) const { return items[at]; }
    static std::shared_ptr<Tuple> ptr_from_value(const value_ptr &value) {
        std::vector<T> items(value->begin(), value->end());
        return items.size() == 1 ? nullptr : std::make_shared<Tuple>(&items);
    }
};
struct VTime {
    long long ms;
    explicit VTime(int h, int m, int s, int ms) : ms(((h * 60LL + m) * 60 + s) * 1000 + ms) {}
    std::string asString() const { return "0:0:0:" + std::to_string(ms); }
};
struct Port { std::string label; const std::string &name() const { return label; } };
static long long clock_ms = 0;
struct InternalMessage { VTime time() const { return VTime(0, 0, 0, clock_ms); } };
struct CollectMessage : InternalMessage {};
struct ExternalMessage : InternalMessage {
    Port to;
    value_ptr numbers;
    const Port &port() const { return to; }
    const value_ptr &value() const { return numbers; }
};
struct MessageBag : std::vector<const ExternalMessage *> { typedef const_iterator iterator; };
struct AtomicState { enum State { active }; };

static std::map<std::string, std::map<std::string, std::vector<std::string>>> sections;
struct ParallelMainSimulator {
    static ParallelMainSimulator Instance() { return {}; }
    bool existsParameter(const std::string &section, const std::string &key) { return sections[section].count(key); }
    std::string getParameter(const std::string &section, const std::string &key) { return sections[section][key].at(0); }
};

struct Model {};
struct Atomic : Model {
    std::string instance;
    std::deque<Port> declared;
    long long due = -1;
    MessageBag inbox;

    Atomic(const std::string &instance) : instance(instance) {}
    const std::string &description() const { return instance; }
    Port &addInputPort(const std::string &name) { declared.push_back({name}); return declared.back(); }
    Port &addOutputPort(const std::string &name) { return addInputPort(name); }
    Model &passivate() { due = -1; return *this; }
    Model &holdIn(AtomicState::State, const VTime &wait) { due = clock_ms + wait.ms; return *this; }
    void sendOutput(const VTime &, const Port &port, const Tuple<Real> &value);
    void sendOutput(const VTime &time, const Port &port, double value) {
        std::vector<Real> one(1, value);
        sendOutput(time, port, Tuple<Real>(&one));
    }
    virtual std::string className() const = 0;
    virtual Model &initFunction() = 0;
    virtual Model &outputFunction(const CollectMessage &) = 0;
    virtual Model &internalFunction(const InternalMessage &) = 0;
    virtual Model &externalFunction(const MessageBag &) = 0;
    virtual Model &confluentFunction(const InternalMessage &, const MessageBag &) = 0;
};

typedef std::function<Atomic *(const std::string &)> Factory;
template <class T> Factory NewAtomicFunction() { return [](const std::string &name) { return new T(name); }; }
struct ParallelModelAdmin {
    std::map<std::string, Factory> classes;
    void registerAtomic(Factory factory, const std::string &name) { classes[name] = factory; }
};
