<?xml version="1.0" encoding="UTF-8"?>
<!-- The typical driver and the population. A type has a top speed only where v0 is known. -->
<additional>
  <vType id="laneforge_pooled" carFollowModel="IDM" accel="1.20167" decel="1.85381" tau="1.29133" minGap="2.38459" delta="4" maxSpeed="30.0158" speedFactor="1" speedDev="0" length="4.5"></vType>
  <vTypeDistribution id="laneforge_drivers">
    <vType id="laneforge_driver_1" carFollowModel="IDM" accel="1.20013" decel="1.81373" tau="1.30727" minGap="2.42758" delta="4" maxSpeed="30.0778" speedFactor="1" speedDev="0" length="4.5" probability="1"><param key="source" value="drive.csv 1"/><param key="unmeasured" value="s0"/></vType>
    <vType id="laneforge_driver_2" carFollowModel="IDM" accel="1.20321" decel="1.89476" tau="1.27558" minGap="2.34236" delta="4" maxSpeed="29.954" speedFactor="1" speedDev="0" length="4.5" probability="1"><param key="source" value="drive.csv 2"/></vType>
  </vTypeDistribution>
</additional>
