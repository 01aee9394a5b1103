<BPplus><MeasDataLogger><Sys>120</Sys><Dia>80</Dia><SampleRate>200</SampleRate></MeasDataLogger>
<Results><Result><cAveragePulse>80,95,120,110,100,90</cAveragePulse></Result></Results></BPplus>
