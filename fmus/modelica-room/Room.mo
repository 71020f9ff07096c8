// A room with an oil-filled electric radiator. It needs no library, and loads in any Modelica tool.

connector HeatPort
  Real T "Temperature, degC";
  flow Real Q_flow "Heat into the component, W";
end HeatPort;

model Mass
  parameter Real C "J/K";
  Real T(start = 19, fixed = true);
  HeatPort port;
equation
  port.T = T;
  C * der(T) = port.Q_flow;
end Mass;

model Conductor
  parameter Real G "W/K";
  HeatPort a;
  HeatPort b;
equation
  a.Q_flow = G * (a.T - b.T);
  a.Q_flow + b.Q_flow = 0;
end Conductor;

model RadiatorSurface "Emits its rating at 50 K over the room, with the usual exponent of 1.3"
  parameter Real rating "W";
  HeatPort a;
  HeatPort b;
equation
  a.Q_flow = rating * 0.02 * (a.T - b.T) * (0.02 * abs(a.T - b.T)) ^ 0.3;
  a.Q_flow + b.Q_flow = 0;
end RadiatorSurface;

model HeatSource
  Real Q_flow;
  HeatPort port;
equation
  port.Q_flow = -Q_flow;
end HeatSource;

model Surroundings
  Real T;
  HeatPort port;
equation
  port.T = T;
end Surroundings;

model Room
  input Real outdoor_temp_c;
  input Real south_irradiance_w_m2;
  input Real living_heat_w;
  output Real living_temp_c;
  output Real living_surface_c;

  Mass air(C = 4e5);
  Mass wall(C = 6e6);
  Mass oil(C = 2.5e4);
  Conductor leaks(G = 18);
  Conductor wallInside(G = 200);
  Conductor wallOutside(G = 15);
  RadiatorSurface radiator(rating = 1500);
  HeatSource element;
  HeatSource sun;
  Surroundings outdoors;
equation
  outdoors.T = outdoor_temp_c;
  sun.Q_flow = 1.2 * south_irradiance_w_m2;
  element.Q_flow = living_heat_w;
  living_temp_c = air.T;
  living_surface_c = wall.T;

  connect(element.port, oil.port);
  connect(oil.port, radiator.a);
  connect(radiator.b, air.port);
  connect(air.port, leaks.a);
  connect(leaks.b, outdoors.port);
  connect(air.port, wallInside.a);
  connect(wallInside.b, wall.port);
  connect(sun.port, wall.port);
  connect(wall.port, wallOutside.a);
  connect(wallOutside.b, outdoors.port);
end Room;
