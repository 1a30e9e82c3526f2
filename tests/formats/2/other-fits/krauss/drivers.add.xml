<?xml version="1.0" encoding="UTF-8"?>
<!-- The best plausible Krauss fits. A type has a top speed only where v0 is known. -->
<additional>
  <vType id="laneforge_pooled" carFollowModel="KraussOrig1" sigma="0" accel="0.784826" decel="3.57475" tau="0.758905" minGap="4.71042" maxSpeed="23.298" speedFactor="1" speedDev="0" length="4.5"><param key="unmeasured" value="s0 T"/></vType>
  <vTypeDistribution id="laneforge_drivers">
    <vType id="laneforge_driver_1" carFollowModel="KraussOrig1" sigma="0" accel="0.782382" decel="4" tau="0.860746" minGap="4.13871" maxSpeed="23.2322" speedFactor="1" speedDev="0" length="4.5" probability="1"><param key="source" value="drive.csv 1"/><param key="unmeasured" value="b"/></vType>
    <vType id="laneforge_driver_2" carFollowModel="KraussOrig1" sigma="0" accel="0.833726" decel="4" tau="0.732221" minGap="5.75095" maxSpeed="23.5697" speedFactor="1" speedDev="0" length="4.5" probability="1"><param key="source" value="drive.csv 2"/><param key="unmeasured" value="b"/></vType>
  </vTypeDistribution>
</additional>
